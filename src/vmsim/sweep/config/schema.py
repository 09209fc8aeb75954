"""Every key of the config, with its default. None stands for `auto`. docs/config.md describes them."""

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
from vmsim.sweep.config.traps import SIDE
from vmsim.sweep.config.values import (
    Flag,
    NotNegative,
    Number,
    Numbers,
    Positive,
    PositiveOrAuto,
    auto_or,
    choice,
    each,
    not_negative,
    number,
    several,
    whole,
)
from vmsim.sweep.models import MODELS

_method = choice("pinned", "relax")
_nu = number(
    "must be above 0 and at most 100: ν/μ is the Rabi coupling, such as 2e-3. A ramp may have `initial: 0`",
    lambda v: 0 < v <= 100,
)
_g12 = number("must lie strictly between -1 and 1: at |g₁₂| ≥ g the mixture is unstable", lambda v: abs(v) < 1)
_asymmetry = number("must lie strictly between -1 and 1: it is (g₁ − g₂)/(g₁ + g₂)", lambda v: abs(v) < 1)
_detuning = number("must be from -10 to 10: it is δ/μ", lambda v: abs(v) <= 10)


class Grid(Section):
    spacing: Annotated[float, PlainValidator(number("must be from 0.001 to 3 ξ", lambda v: 1e-3 <= v <= 3))] = (
        DEFAULT_SPACING
    )
    refine: Flag = True


class Scan(Section):
    method: Annotated[tuple[str, ...], PlainValidator(each(_method))] = ("pinned",)
    box: Annotated[tuple[float, ...] | None, PlainValidator(auto_or(several(SIDE)))] = None
    distances: Annotated[tuple[float, ...] | None, PlainValidator(auto_or(several(not_negative)))] = None
    release: PositiveOrAuto = None
    pin_width: PositiveOrAuto = None


class Fit(Section):
    method: Annotated[str | None, PlainValidator(auto_or(_method))] = None
    min_distance: NotNegative = 0.0
    max_distance: PositiveOrAuto = None


class SeedGrid(Section):
    separation_x: Numbers = (0.0,)
    separation_y: Numbers = (0.0,)
    centre_y: Numbers = (0.0,)
    centre_x: Numbers = (0.0,)


class OneSeed(Section):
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
    settle_time: Annotated[float, PlainValidator(number("must be from 0 to 10000", lambda v: 0 <= v <= 1e4))] = (
        SETTLE_TIME
    )
    snapshots: Annotated[int, PlainValidator(whole(1, 1000))] = 6
    frames: Annotated[int, PlainValidator(whole(2, 1000))] = 60
    threads: Annotated[int, PlainValidator(whole(1, 256))] = 1


class Landscape(Section):
    extent: PositiveOrAuto = None
    density: Annotated[float, PlainValidator(number("must be from 0.5 to 5", lambda v: 0.5 <= v <= 5))] = 1.0
    corrections: Flag = True
    jobs: Annotated[int, PlainValidator(whole(1, 64))] = 4


class Anatomy(Section):
    channel_distance: PositiveOrAuto = None
    box_distance: PositiveOrAuto = None


class Figures(Section):
    dpi: Annotated[int, PlainValidator(whole(30, 1200))] = 200


class Validation(Section):
    regimes: Annotated[
        tuple[str, ...],
        PlainValidator(
            each(
                choice("clockwise", "anticlockwise", "pendulum", "stationary", "unbound", "irregular", "swing", "pass"),
                empty=True,
            )
        ),
    ] = ()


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
    """`width` and `trap` stay as they were typed, for `traps` to read."""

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
    results: str = "results"
    checkpoint_interval: Positive = 300.0
    limits: Limits = Limits()
    conda_environment: str | None = None
    cases: dict[str, Any]
