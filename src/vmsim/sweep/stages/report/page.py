"""The overview page, results/index.html, and the summary of it that a sweep prints at its end."""

import os
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from urllib.parse import quote

import jinja2

from vmsim import __version__
from vmsim.sweep.plan.captions import caption
from vmsim.sweep.plan.layout import Contents
from vmsim.sweep.stages.report.findings import CaseFindings, Concern, gather, model_errors

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent),
    autoescape=jinja2.select_autoescape(["html"]),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
# A concern that more cases share gives their number in place of their names.
_MOST_NAMED_CASES = 3


def _merged(concerns: list[Concern]) -> list[Concern]:
    """The concerns, with those that say the same of several cases made into one."""
    by_text = defaultdict(list)
    for concern in concerns:
        by_text[concern.text].append(concern)

    merged = []
    for text, alike in by_text.items():
        if len(alike) == 1:
            merged += alike
        elif len(alike) <= _MOST_NAMED_CASES:
            merged.append(Concern(", ".join(concern.case for concern in alike), text))
        else:
            merged.append(Concern(f"{len(alike)} cases", text))
    return merged


def _failed_jobs(contents: Contents, missing: Mapping[str, str]) -> list[Concern]:
    """A concern for each job that failed. It names only the job's first file, since a figure has two."""
    case_of_file = {path: files.setup.name for files in contents.cases for path in files.paths}
    first_file_of_log = {log: path for path, log in reversed(list(missing.items())) if log}
    return [
        Concern(case_of_file.get(path, ""), f"{os.path.relpath(path, contents.root)} was not made", log)
        for log, path in first_file_of_log.items()
    ]


def _concerns(cases: list[CaseFindings], failed: list[Concern], warnings: Sequence[str]) -> dict[str, list[Concern]]:
    """All that needs attention, by heading. A heading with nothing under it is left out."""
    concerns = {
        "Jobs that did not finish": failed,
        "Failed checks": [concern for case in cases for concern in case.failed_checks],
        "Seeds with notes": [concern for case in cases for concern in case.seed_notes],
        "Scenes and ensembles with notes": [concern for case in cases for concern in case.scene_notes],
        "Fits and models": _merged([concern for case in cases for concern in case.model_notes]),
        "Warnings on the config": [Concern("", warning) for warning in warnings],
    }
    return {heading: listed for heading, listed in concerns.items() if listed}


def overview(contents: Contents, warnings: Sequence[str], missing: Mapping[str, str]) -> tuple[str, str]:
    """The page as HTML, and its summary as plain text.

    `missing` has each file that was not made, with its job's log if that job failed, and else with an empty text.
    """

    def relative(path: str) -> str:
        return os.path.relpath(path, contents.root)

    cases = [gather(files, missing) for files in contents.cases]
    regimes: Counter[str] = Counter()
    outcomes: Counter[str] = Counter()
    for case in cases:
        regimes += case.regimes
        outcomes += case.outcomes

    values = {
        "contents": contents,
        "cases": cases,
        "regimes": regimes.most_common(),
        "outcomes": outcomes.most_common(),
        "ensembles": [(case.name, row) for case in cases for row in case.ensembles],
        "models": model_errors(cases),
        "checks": sum(len(case.checks) for case in cases),
        "concerns": _concerns(cases, _failed_jobs(contents, missing), warnings),
        "missing": missing,
        "waiting": [relative(path) for path, log in missing.items() if not log],
        "version": __version__,
        "caption": caption,
        "relative": relative,
        "link": lambda path: quote(relative(path)),
    }
    page = _TEMPLATES.get_template("index.html").render(values)
    summary = _TEMPLATES.get_template("findings.txt").render(values)
    return page, summary
