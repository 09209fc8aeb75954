"""results/index.html, and its first lines as plain text."""

import os
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from urllib.parse import quote

import jinja2

from vmsim import __version__
from vmsim.sweep.plan.captions import caption
from vmsim.sweep.plan.layout import Contents
from vmsim.sweep.stages.report.findings import Concern, gather, model_errors

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent),
    autoescape=jinja2.select_autoescape(["html"]),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def _once(concerns: list[Concern]) -> list[Concern]:
    """What is said of several cases, said once."""
    cases = defaultdict(list)
    for concern in concerns:
        cases[concern.text].append(concern)
    return [
        same[0]
        if len(same) == 1
        else Concern(", ".join(c.case for c in same) if len(same) < 4 else f"{len(same)} cases", text)
        for text, same in cases.items()
    ]


def overview(contents: Contents, warnings: Sequence[str], missing: Mapping[str, str]) -> tuple[str, str]:
    """The page and the text. `missing` has each file that was not made, with its job's log if that job failed."""

    def short(path: str) -> str:
        return os.path.relpath(path, contents.root)

    cases = [gather(files, missing) for files in contents.cases]
    owners = {path: files.setup.name for files in contents.cases for path in files.paths}
    # A figure's two formats come from one job.
    failed = {log: path for path, log in reversed(list(missing.items())) if log}
    concerns = {
        "Jobs that did not finish": [
            Concern(owners.get(path, ""), f"{short(path)} was not made", log) for log, path in failed.items()
        ],
        "Failed checks": [concern for case in cases for concern in case.failed_checks],
        "Seeds with notes": [concern for case in cases for concern in case.seed_notes],
        "Scenes and ensembles with notes": [concern for case in cases for concern in case.scene_notes],
        "Fits and models": _once([concern for case in cases for concern in case.model_notes]),
        "Warnings on the config": [Concern("", warning) for warning in warnings],
    }
    values = {
        "contents": contents,
        "cases": cases,
        "regimes": sum((case.regimes for case in cases), Counter[str]()).most_common(),
        "outcomes": sum((case.outcomes for case in cases), Counter[str]()).most_common(),
        "ensembles": [(case.name, row) for case in cases for row in case.ensembles],
        "models": model_errors(cases),
        "checks": sum(len(case.checks) for case in cases),
        "concerns": {title: listed for title, listed in concerns.items() if listed},
        "missing": missing,
        "waiting": [short(path) for path, log in missing.items() if not log],
        "version": __version__,
        "caption": caption,
        "short": short,
        "link": lambda path: quote(short(path)),
    }
    page, text = (_TEMPLATES.get_template(name).render(values) for name in ("index.html", "findings.txt"))
    return page, text
