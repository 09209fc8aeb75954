"""The tables as one web page, for the report."""

import html
from collections.abc import Sequence
from pathlib import Path

from vmsim.sweep.storage.files import File, read_table

_CAPTIONS = {
    "parameters": "The fit of V(d). Lengths are in ξ and energies in W₀.",
    "paper_tables": "Tables I and II of the paper, beside our fits.",
    "fixed_points": "Each model's fixed points. Energies are measured from the origin.",
    "orbits": "Each GPE run. Times are in ħ/(μ+ν).",
    "summary": "Each model against the GPE. Errors are relative.",
    "comparison": "Each model against the GPE, seed by seed.",
    "differences": "Where the paper's model and the GPE part ways.",
    "turns": "Each turn or swing under a protocol.",
    "scenes": "What became of each scene, without noise.",
    "events": "Each birth, death and swap of partners in the scenes.",
    "ensembles": "The statistics of each ensemble of shots, with their standard errors.",
    "cases": "What changes from case to case.",
    "validation": "Checks against closed forms, conservation and the paper.",
}
_STYLE = (
    "body{font:14px sans-serif;margin:2em} table{border-collapse:collapse;white-space:nowrap}"
    "td,th{padding:2px 8px;border-bottom:1px solid #ddd;text-align:right} div{overflow-x:auto}"
)


def table_page(paths: Sequence[File], case: str | None) -> str:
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
            parts.append(f"<h2>{path.name}</h2><p>{_CAPTIONS[path.stem]}</p><div>{body}</div>")
    return "\n".join(parts)
