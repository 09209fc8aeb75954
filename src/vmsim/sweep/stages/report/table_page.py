"""The tables as one web page, for the report."""

import html
from collections.abc import Mapping, Sequence
from pathlib import Path

from vmsim.sweep.storage.files import File, read_table

_STYLE = (
    "body{font:14px sans-serif;margin:2em} table{border-collapse:collapse;white-space:nowrap}"
    "td,th{padding:2px 8px;border-bottom:1px solid #ddd;text-align:right} div{overflow-x:auto}"
)


def table_page(paths: Sequence[File], captions: Mapping[str, str], case: str | None) -> str:
    """The rows of one `case`, or all of them."""
    title = html.escape(case or "All cases")
    parts = [f'<!doctype html><meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style><h1>{title}</h1>']
    for path in map(Path, paths):
        table = read_table(path)
        if case is not None:
            table = table[table["case"] == case].drop(columns="case")
        if len(table):
            body = table.dropna(axis=1, how="all").to_html(
                index=False, border=0, na_rep="", float_format="{:.6g}".format
            )
            parts.append(f"<h2>{path.name}</h2><p>{captions[path.stem]}</p><div>{body}</div>")
    return "\n".join(parts)
