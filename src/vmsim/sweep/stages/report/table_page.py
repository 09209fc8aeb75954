"""The tables as one web page, for the report."""

import html
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from vmsim.sweep.storage.files import File, read_table

_STYLE = (
    "body{font:14px sans-serif;margin:2em} table{border-collapse:collapse;white-space:nowrap}"
    "td,th{padding:2px 8px;border-bottom:1px solid #ddd;text-align:right} div{overflow-x:auto}"
)


def _as_html(table: pd.DataFrame) -> str:
    filled_columns = table.dropna(axis="columns", how="all")
    return filled_columns.to_html(index=False, border=0, na_rep="", float_format="{:.6g}".format)


def table_page(paths: Sequence[File], captions: Mapping[str, str], case: str | None) -> str:
    """A page with the rows of one `case`, or of all cases. `captions` has each table's caption, by its name."""
    title = html.escape(case or "All cases")
    parts = [f'<!doctype html><meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style><h1>{title}</h1>']
    for path in map(Path, paths):
        table = read_table(path)
        if case is not None:
            table = table[table["case"] == case].drop(columns="case")
        if len(table):
            caption = html.escape(captions[path.stem], quote=False)
            parts.append(f"<h2>{path.name}</h2><p>{caption}</p><div>{_as_html(table)}</div>")
    return "\n".join(parts)
