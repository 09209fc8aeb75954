"""Every key of the config, with its default. None stands for `auto`. docs/config.md describes them.

A key names its reader, from `values.py`. A length or a time that may carry a unit is listed in `unit_keys.py` too.
"""

from typing import Annotated, Any

from pydantic import PlainValidator

from vmsim.geometry.trap import DEFAULT_SPACING
from vmsim.numerics.resolution import SETTLE_TIME
from vmsim.sweep.config.laboratories import LaboratorySection
from vmsim.sweep.config.noise import NoiseSection
from vmsim.sweep.config.protocols import ProtocolSection
from vmsim.sweep.config.resources import megabytes, minutes
from vmsim.sweep.config.scenes import SceneSection
from vmsim.sweep.config.section import Section, as_list
from vmsim.sweep.config.traps import read_side
from vmsim.sweep.config.values import (
    Flag,
    NotNegative,
    Number,
    Numbers,
    Positive,
    PositiveOrAuto,
    auto_or,
    between,
    choice,
    each,
    not_negative,
    number,
    several,
    whole,
)
from vmsim.sweep.models import MODELS

_REGIMES = ("clockwise", "anticlockwise", "pendulum", "stationary", "unbound", "irregular", "swing", "pass")

_method = choice("pinned", "relax")
_nu = number(
    "must be above 0 and at most 100: ν/μ is the Rabi coupling, such as 2e-3. A ramp may have `initial: 0`",
    lambda nu: 0 < nu <= 100,
)
_g12 = number("must lie strictly between -1 and 1: at |g₁₂| ≥ g the mixture is unstable", lambda g12: abs(g12) < 1)
_asymmetry = number("must lie strictly between -1 and 1: it is (g₁ − g₂)/(g₁ + g₂)", lambda value: abs(value) < 1)
_detuning = between(-10, 10, ": it is δ/μ")


class Grid(Section):
    spacing: Annotated[float, PlainValidator(between(0.001, 3, " ξ"))] = DEFAULT_SPACING
    refine: Flag = True


class Scan(Section):
    method: Annotated[tuple[str, ...], PlainValidator(each(_method))] = ("pinned",)
    box: Annotated[tuple[float, ...] | None, PlainValidator(auto_or(several(read_side)))] = None
    distances: Annotated[tuple[float, ...] | None, PlainValidator(auto_or(several(not_negative)))] = None
    release: PositiveOrAuto = None
    pin_width: PositiveOrAuto = None


class Fit(Section):
    method: Annotated[str | None, PlainValidator(auto_or(_method))] = None
    min_distance: NotNegative = 0.0
    max_distance: PositiveOrAuto = None


class SeedGrid(Section):
    """A seed for each combination of these values."""

    separation_x: Numbers = (0.0,)
    separation_y: Numbers = (0.0,)
    centre_y: Numbers = (0.0,)
    centre_x: Numbers = (0.0,)


class OneSeed(Section):
    """The seed of an animation."""

    separation_x: Number = 0.0
    separation_y: Number = 0.0
    centre_y: Number = 0.0
    centre_x: Number = 0.0


class Run(Section):
    duration: PositiveOrAuto = None
    max_duration: PositiveOrAuto = None
    dt: PositiveOrAuto = None
    sample_interval: PositiveOrAuto = None
    half_period: Flag = True
    turns: Annotated[int, PlainValidator(whole(2, 10_000))] = 4
    preparation: Annotated[str, PlainValidator(choice("settled", "quiet", "pinned", "imprinted"))] = "settled"
    settle_time: Annotated[float, PlainValidator(between(0, 10_000))] = SETTLE_TIME
    snapshots: Annotated[int, PlainValidator(whole(1, 1000))] = 6
    frames: Annotated[int, PlainValidator(whole(2, 1000))] = 60
    threads: Annotated[int, PlainValidator(whole(1, 256))] = 1


class Landscape(Section):
    extent: PositiveOrAuto = None
    density: Annotated[float, PlainValidator(between(0.5, 5))] = 1.0
    corrections: Flag = True
    jobs: Annotated[int, PlainValidator(whole(1, 64))] = 4


class Anatomy(Section):
    channel_distance: PositiveOrAuto = None
    box_distance: PositiveOrAuto = None


class Figures(Section):
    dpi: Annotated[int, PlainValidator(whole(30, 1200))] = 200


class Validation(Section):
    regimes: Annotated[tuple[str, ...], PlainValidator(each(choice(*_REGIMES), empty=True))] = ()


class Sections(Section):
    """What stands at the top level, and a case may override."""

    grid: Grid = Grid()
    scan: Annotated[list[Scan], as_list] = [Scan()]
    fit: Fit = Fit()
    seeds: Annotated[list[SeedGrid], as_list] | None = None
    scenes: dict[str, SceneSection] = {}
    protocol: ProtocolSection = ProtocolSection()
    noise: NoiseSection = NoiseSection()
    run: Run = Run()
    models: Annotated[tuple[str, ...] | None, PlainValidator(auto_or(each(choice(*MODELS), empty=True)))] = None
    landscape: Landscape = Landscape()
    anatomy: Anatomy = Anatomy()
    animations: dict[str, OneSeed] = {}
    figures: Figures = Figures()
    validation: Validation = Validation()


class CaseEntry(Sections):
    """One entry of `cases`. Its `width` and its `trap` stay as they were typed, for `traps.py` to read."""

    nu: Annotated[tuple[float, ...], PlainValidator(several(_nu))] = ()
    g12: Annotated[tuple[float, ...], PlainValidator(several(_g12))] = (0.0,)
    asymmetry: Annotated[tuple[float, ...], PlainValidator(several(_asymmetry))] = (0.0,)
    detuning: Annotated[tuple[float, ...], PlainValidator(several(_detuning))] = (0.0,)
    laboratory: LaboratorySection | None = None
    width: Any = None
    trap: Any = None


class Limits(Section):
    """The most that a cluster's job may ask for, in minutes and MB."""

    runtime: Annotated[int | None, PlainValidator(auto_or(minutes))] = None
    memory: Annotated[int | None, PlainValidator(auto_or(megabytes))] = None


class Document(Sections):
    """The top level. Each of its `cases` is laid over the sections, and then read as a CaseEntry."""

    results: str = "results"
    checkpoint_interval: Positive = 300.0
    limits: Limits = Limits()
    conda_environment: str | None = None
    cases: dict[str, Any]
