"""One case: every `auto` resolved, its settings checked against each other, and its jobs listed."""

import itertools
import math
from dataclasses import dataclass, replace
from typing import Any

from vmsim import nodes, published, resolution
from vmsim.condensate import Condensate
from vmsim.sweep.config.names import check_distinct, check_name
from vmsim.sweep.config.reading import ConfigError
from vmsim.sweep.config.schema import MODELS, Scan, Sections, SeedGrid
from vmsim.sweep.jobs import AnatomyJob, RunJob, ScanJob, Seed, SurveyJob

MAX_CELLS = 2**24
MAX_SCAN_POINTS = 10_000
MAX_SAMPLES = 10_000_000
MAX_STEPS = 10**11
MAX_SNAPSHOT_CELLS = 2**31
_BOX_SHARE = 0.8
_TRUSTED_SPACING = 0.85


@dataclass(frozen=True)
class Case:
    name: str
    nu: float
    g12: float
    width: float
    scans: list[ScanJob]
    # The scans that the fit and the `spline` model take, the first within `fit_window`.
    fit_scan: ScanJob
    spline_scan: ScanJob
    fit_window: tuple[float, float]
    models: tuple[str, ...]
    surveys: list[SurveyJob]
    anatomy: AnatomyJob
    runs: list[RunJob]
    films: dict[str, RunJob]
    sections: Sections
    warnings: list[str]

    @property
    def identity(self) -> dict[str, Any]:
        return {"case": self.name, "nu": self.nu, "g12": self.g12, "width": self.width}


def seed_grids(sections: Sections, width: float) -> list[SeedGrid]:
    if sections.seeds is not None:
        return sections.seeds
    return [SeedGrid.model_validate({"separation_y": {"start": 0.2 * width, "stop": 0.725 * width, "count": 8}})]


def trusted_distance(scan: ScanJob) -> float:
    """The first third of a released molecule's way in is a transient."""
    return min(scan.distances[-1], 2 / 3 * scan.release) if scan.release else scan.distances[-1]


class _Resolver:
    def __init__(self, entry: str, sections: Sections, condensate: Condensate, width: float) -> None:
        self._entry, self._sections, self._condensate, self._width = entry, sections, condensate, width
        self._spacing = resolution.resolved_spacing(condensate, sections.grid.spacing)
        self._common: dict[str, Any] = {"nu": condensate.nu, "g12": condensate.g12, "spacing": self._spacing}
        self.warnings: list[str] = []

    def refuse(self, key: str, problem: str) -> ConfigError:
        return ConfigError(f"{key} (case {self._entry}): {problem}")

    def _cell_size(self, key: str, side: float, squares: int, spacing: float | None = None) -> float:
        rows = resolution.cell_count(side, spacing or self._spacing)
        if squares * rows**2 > MAX_CELLS:
            raise self.refuse(
                key,
                f"{side:g} at a grid.spacing of {spacing or self._spacing:.3g} takes {squares * rows**2:,} grid "
                f"points, past the limit of {MAX_CELLS:,}; make it smaller, or the spacing larger",
            )
        return side / rows

    def check_physics(self) -> None:
        self._cell_size("width", self._width, 2)
        if (spacing := self._sections.grid.spacing) > _TRUSTED_SPACING:
            self.warnings.append(
                f"grid.spacing: {spacing:g} is too coarse to trust, since vortices stick to the grid; use 0.78 or less"
            )
        if self._condensate.nu > (limit := self._condensate.snaking_nu):
            self.warnings.append(
                f"nu: {self._condensate.nu:g} is above {limit:.2g}, where the domain wall at "
                f"g12 = {self._condensate.g12:g} is unstable and breaks up"
            )

    def _scan(self, scan: Scan, method: str, box: float) -> ScanJob:
        dx = self._cell_size("scan.box", box, 1)
        distances = sorted(
            scan.distances or nodes.scan_distances(self._condensate, min(0.4 * box, max(60, box / 3)), dx)
        )
        if len(distances) > MAX_SCAN_POINTS:
            raise self.refuse("scan.distances", f"{len(distances):,} points are past the limit of {MAX_SCAN_POINTS:,}")
        last, release = distances[-1], None
        if method == "relax":
            distances, release = [last], scan.release or max(last, min(60, 1.5 * last, 0.75 * box))
        for key, distance in ("scan.distances", last), ("scan.release", release or 0):
            if distance > _BOX_SHARE * box:
                raise self.refuse(
                    key,
                    f"{distance:g} does not fit scan.box = {box:g}; stay within {_BOX_SHARE * box:g}, "
                    f"or use a box of {2 * distance:g} or more",
                )
        if last > box / 2:
            self.warnings.append(f"scan.distances: beyond half the box, d = {box / 2:g}, its edge bends V(d)")
        return ScanJob(**self._common, method=method, box=box, distances=tuple(distances), release=release)

    def scans(self) -> list[ScanJob]:
        jobs: dict[tuple[str, float], ScanJob] = {}
        for scan in self._sections.scan:
            roomy = max(80.0, min(2 * self._width, 180.0), 1.8 * self._width, 2.5 * max(scan.distances or [0]))
            for method, box in itertools.product(scan.method, scan.box or [roomy]):
                if (method, box) in jobs:
                    raise self.refuse("scan", f"{method} in a box of {box:g} is given twice; keep one")
                jobs[method, box] = self._scan(scan, method, box)
        if not jobs:
            raise self.refuse("scan", "[] is empty; give one scan, or leave the key out")
        return list(jobs.values())

    def models(self) -> tuple[str, ...]:
        in_paper, chosen = published.table_key(self._condensate) is not None, self._sections.models
        if chosen and "published" in chosen and not in_paper:
            self.warnings.append(
                f"models: the paper has no V(d) for nu = {self._condensate.nu:g}, g12 = {self._condensate.g12:g}, "
                "so `published` is left out there"
            )
        chosen = ("published", "fitted", "landscape") if chosen is None else chosen
        return tuple(model for model in MODELS if model in chosen and (in_paper or model != "published"))

    def surveys(self) -> list[SurveyJob]:
        landscape = self._sections.landscape
        extent = landscape.extent or round(0.82 * self._width, 6)
        if not 6 <= extent <= 1.5 * self._width:
            raise self.refuse("landscape.extent", f"{extent:g} must be from 6 to 1.5 widths, {1.5 * self._width:g}")
        spacing = nodes.landscape_spacing(self._condensate, self._sections.grid.spacing)
        self._cell_size("width", self._width, 2, spacing)
        first = SurveyJob(
            **self._common | {"spacing": spacing},
            width=self._width,
            extent=extent,
            density=landscape.density,
            settle_time=self._sections.run.settle_time if landscape.corrections else None,
            parts=landscape.jobs,
            part=0,
        )
        return [replace(first, part=part) for part in range(landscape.jobs)]

    def anatomy(self, box: float) -> AnatomyJob:
        given = self._sections.anatomy
        in_channel, in_box = (
            given.channel_distance or 0.4 * self._width,
            given.box_distance or min(8.5, box / 3),
        )
        for key, distance, room in ("channel", in_channel, self._width), ("box", in_box, box):
            if distance > _BOX_SHARE * room:
                raise self.refuse(
                    f"anatomy.{key}_distance", f"{distance:g} does not fit; stay within {_BOX_SHARE * room:g}"
                )
        return AnatomyJob(**self._common, width=self._width, box=box, channel_distance=in_channel, box_distance=in_box)

    def run(self, snapshots_key: str, snapshots: int) -> RunJob:
        """A run from the origin, for `at` to move."""
        run, dx = self._sections.run, self._cell_size("width", self._width, 2)
        limit = resolution.stability_limit(self._condensate, dx, dx)
        if run.dt and run.dt >= limit:
            raise self.refuse(
                "run.dt",
                f"{run.dt:g} is past this grid's stability limit, {limit:.4f}; "
                f"use auto, or at most {resolution.STEP_SAFETY * limit:.3g}",
            )
        longest = run.duration or run.max_duration or resolution.longest_run(self._width)
        interval = run.sample_interval or resolution.sample_interval(self._condensate)
        if longest / interval > MAX_SAMPLES or longest / (run.dt or limit) > MAX_STEPS:
            raise self.refuse(
                "run.duration",
                f"{longest:g} with run.dt = {run.dt or 'auto'} and run.sample_interval = {interval:g} is past the "
                f"limit of {MAX_SAMPLES:,} samples or {MAX_STEPS:.0e} steps; shorten it, or lengthen those",
            )
        if 8 * snapshots * (self._width / dx) ** 2 > MAX_SNAPSHOT_CELLS:
            raise self.refuse(snapshots_key, f"{snapshots} frames of this grid may pass 16 GB; keep fewer")
        dt, steps = resolution.stepping(limit, min(interval, longest), run.dt)
        return RunJob(
            **self._common,
            **Seed(0.0, 0.0, 0.0)._asdict(),
            width=self._width,
            refine=self._sections.grid.refine,
            settle_time=run.settle_time,
            duration=run.duration,
            max_duration=longest,
            dt=run.dt,
            sample_interval=round(dt * steps, 12),
            half_period=run.half_period,
            snapshots=snapshots,
        )

    def at(self, key: str, run: RunJob, seed: Seed) -> RunJob:
        if (height := abs(seed.centre_y) + abs(seed.separation_y) / 2) >= self._width / 2:
            raise self.refuse(
                f"{key}.separation_y",
                f"{seed.separation_y:g} with centre_y = {seed.centre_y:g} puts a vortex at |y| = {height:g}, outside "
                f"the channel; keep |centre_y| + |separation_y|/2 below width/2 = {self._width / 2:g}",
            )
        if abs(seed.separation_x) >= 2 * self._width:
            raise self.refuse(
                f"{key}.separation_x",
                f"{seed.separation_x:g} is outside the channel; keep it within its length, ±{2 * self._width:g}",
            )
        return replace(run, **seed._asdict())


def _best_scan(scans: list[ScanJob]) -> ScanJob:
    return max(scans, key=lambda scan: (scan.method == "pinned", scan.box))


def resolve_case(name: str, entry: str, sections: Sections, condensate: Condensate, width: float) -> Case:
    """The case `name`, one of those that the config's `entry` stands for."""
    resolver = _Resolver(entry, sections, condensate, width)
    resolver.check_physics()
    scans, fit, models = resolver.scans(), sections.fit, resolver.models()
    if not (fittable := [scan for scan in scans if fit.method in (None, scan.method)]):
        raise resolver.refuse("fit.method", f"{fit.method} is not scanned; add it to scan.method, or use auto")
    fit_scan = _best_scan(fittable)
    if fit.min_distance >= (fit.max_distance or math.inf):
        raise resolver.refuse("fit.min_distance", f"{fit.min_distance:g} must be below fit.max_distance")
    # A zero lies a little off its pin, so a whole pinned scan has no upper end.
    window = (
        fit.min_distance,
        fit.max_distance or (trusted_distance(fit_scan) if fit_scan.release else math.inf),
    )

    seeds = dict.fromkeys(
        Seed(*values)
        for grid in seed_grids(sections, width)
        for values in itertools.product(grid.separation_x, grid.separation_y, grid.centre_y)
    )
    run, films = resolver.run("run.snapshots", sections.run.snapshots), {}
    check_distinct("animations", sections.animations)
    for label, seed in sections.animations.items():
        check_name("animations", label)
        film = replace(resolver.run("run.frames", sections.run.frames), half_period=False)
        films[label] = resolver.at(f"animations.{label}", film, Seed(**dict(seed)))
    return Case(
        name=name,
        nu=condensate.nu,
        g12=condensate.g12,
        width=width,
        scans=scans,
        fit_scan=fit_scan,
        spline_scan=_best_scan(scans),
        fit_window=window,
        models=models,
        surveys=resolver.surveys() if "landscape" in models else [],
        anatomy=resolver.anatomy(max(scan.box for scan in scans)),
        runs=[resolver.at("seeds", run, seed) for seed in seeds],
        films=films,
        sections=sections,
        warnings=resolver.warnings,
    )
