"""Every key of the config, with its default. None stands for `auto`. docs/config.md describes them."""

from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainValidator, ValidationError, model_validator

from vmsim.resolution import DEFAULT_SPACING, SETTLE_TIME
from vmsim.sweep.config.reading import ConfigError
from vmsim.sweep.config.resources import megabytes, minutes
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
    suggestion,
    whole,
)

MODELS = ("published", "fitted", "spline", "landscape")

_method = choice("pinned", "relax")
_side = number("must be from 8 to 100000 ξ", lambda v: 8 <= v <= 1e5)
_nu = number("must be above 0 and at most 100: ν/μ is the Rabi coupling, such as 2e-3", lambda v: 0 < v <= 100)
_g12 = number("must lie strictly between -1 and 1: at |g₁₂| ≥ g the mixture is unstable", lambda v: abs(v) < 1)
_as_list = BeforeValidator(lambda value: value if isinstance(value, list) else [value])


class Section(BaseModel):
    model_config = ConfigDict(frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> dict[str, Any]:
        given = {} if given in ("", None) else given
        if not isinstance(given, dict):
            raise ValueError(f"{given!r} stands where keys belong; use some of {', '.join(cls.model_fields)}")
        for key, value in given.items():
            if key not in cls.model_fields:
                shown = f" (= {value})" if isinstance(value, str) and value else ""
                mend = "put a space after its colon" if ":" in key else suggestion(key, cls.model_fields)
                raise ValueError(f"unknown key {key!r}{shown}; {mend}")
        return {key: value for key, value in given.items() if value is not None}


class Grid(Section):
    spacing: Annotated[float, PlainValidator(number("must be from 0.001 to 3 ξ", lambda v: 1e-3 <= v <= 3))] = (
        DEFAULT_SPACING
    )
    refine: Flag = True


class Scan(Section):
    method: Annotated[tuple[str, ...], PlainValidator(each(_method))] = ("pinned",)
    box: Annotated[tuple[float, ...] | None, PlainValidator(auto_or(several(_side)))] = None
    distances: Annotated[tuple[float, ...] | None, PlainValidator(auto_or(several(not_negative)))] = None
    release: PositiveOrAuto = None


class Fit(Section):
    method: Annotated[str | None, PlainValidator(auto_or(_method))] = None
    min_distance: NotNegative = 0.0
    max_distance: PositiveOrAuto = None


class SeedGrid(Section):
    separation_x: Numbers = (0.0,)
    separation_y: Numbers = (0.0,)
    centre_y: Numbers = (0.0,)


class OneSeed(Section):
    separation_x: Number = 0.0
    separation_y: Number = 0.0
    centre_y: Number = 0.0


class Run(Section):
    duration: PositiveOrAuto = None
    max_duration: PositiveOrAuto = None
    dt: PositiveOrAuto = None
    sample_interval: PositiveOrAuto = None
    half_period: Flag = True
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
                choice("clockwise", "anticlockwise", "pendulum", "stationary", "unbound", "swing", "pass"),
                empty=True,
            )
        ),
    ] = ()


class Sections(Section):
    """What stands at the top level, and a case may override."""

    grid: Grid = Grid()
    scan: Annotated[list[Scan], _as_list] = [Scan()]
    fit: Fit = Fit()
    seeds: Annotated[list[SeedGrid], _as_list] | None = None
    run: Run = Run()
    models: Annotated[tuple[str, ...] | None, PlainValidator(auto_or(each(choice(*MODELS), empty=True)))] = None
    landscape: Landscape = Landscape()
    anatomy: Anatomy = Anatomy()
    animations: dict[str, OneSeed] = {}
    figures: Figures = Figures()
    validation: Validation = Validation()


class CaseEntry(Sections):
    nu: Annotated[tuple[float, ...], PlainValidator(several(_nu))]
    g12: Annotated[tuple[float, ...], PlainValidator(several(_g12))] = (0.0,)
    width: Annotated[tuple[float, ...], PlainValidator(several(_side))] = (100.0,)


class Limits(Section):
    """The most that a cluster's job may ask for, in minutes and MB."""

    runtime: Annotated[int | None, PlainValidator(auto_or(minutes))] = None
    memory: Annotated[int | None, PlainValidator(auto_or(megabytes))] = None


class Document(Sections):
    results: str = "results"
    checkpoint_interval: Positive = 300.0
    limits: Limits = Limits()
    cases: dict[str, Any]


Schema = TypeVar("Schema", bound=Section)
_MENDS = {
    "missing": "this key is needed; add it, as in `cases: {NAME: {nu: 2e-3}}`",
    "dict_type": "{input!r} stands where named entries belong; write `NAME: {{key: value}}` for each",
    "string_type": "{input!r} is not a path; give one folder",
}


def validated(schema: type[Schema], given: Any, prefix: tuple[str, ...] = ()) -> Schema:
    """`given` as a `schema`, or a ConfigError with a line for each of its first faults."""
    try:
        return schema.model_validate(given)
    except ValidationError as error:
        lines = []
        for fault in error.errors()[:5]:
            key = ".".join([*prefix, *(part for part in fault["loc"] if isinstance(part, str))]) or "top level"
            mend = _MENDS.get(fault["type"], fault["msg"].removeprefix("Value error, "))
            lines.append(f"{key}: {mend.format(**fault) if fault['type'].endswith('_type') else mend}")
        raise ConfigError("\n".join(lines)) from None
