"""A case's `laboratory` section."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any

from pydantic import PlainValidator, model_validator

from vmsim._support.units import BOHR_UM, Kind, kind_of
from vmsim.condensate import Condensate
from vmsim.condensate.laboratory import Laboratory, Scales
from vmsim.condensate.species import SPECIES
from vmsim.geometry.base import Geometry
from vmsim.geometry.files.scaling import Scaled
from vmsim.sweep.config.atoms import with_atoms
from vmsim.sweep.config.quantities import SIX_DIGITS, Quantity, parse_quantities, parse_quantity
from vmsim.sweep.config.section import Section
from vmsim.sweep.config.values import Reader, number, several

# For each sweepable key: its column in the tables, the factor to that column's unit, and its form in a case's name.
COLUMNS = {
    "mass": ("mass_u", 1, "m{}u"),
    **{key: (f"{key}_a0", 1 / BOHR_UM, f"{key}_{{}}a0") for key in ("a11", "a22", "a12")},
    "axial_frequency": ("axial_frequency_hz", 1, "axial{}Hz"),
    "density": ("density_per_um2", 1, "n{}"),
    "atoms": ("atoms", 1, "N{}"),
    "rabi_frequency": ("rabi_frequency_hz", 1, "rabi{}Hz"),
    "detuning": ("detuning_hz", 1, "det{}Hz"),
}
Values = tuple[float, ...]


def _with_units(kind: Kind) -> Reader:
    """Reads a number, a list or a range, in which each number but 0 needs a unit of this `kind`."""

    def parse(text: Any) -> Quantity:
        return parse_quantity(text, kind, SIX_DIGITS, needs_unit=True)

    def read(value: Any) -> Values:
        # `0` and `0 um` are one value.
        return tuple(dict.fromkeys(quantity.value for quantity in parse_quantities(value, parse)))

    return read


def _detunings(value: Any) -> Values:
    """In Hz. As in a protocol, a detuning may also be written as an energy."""

    def parse(text: Any) -> Quantity:
        kind: Kind = "energy" if kind_of(text) == "energy" else "frequency"
        return parse_quantity(text, kind, SIX_DIGITS, needs_unit=True)

    in_hz = [quantity.in_base_unit for quantity in parse_quantities(value, parse)]
    return tuple(dict.fromkeys(in_hz))


def _above_zero(kind: Kind) -> Reader:
    def read(value: Any) -> Values:
        if min(found := _with_units(kind)(value)) <= 0:
            raise ValueError(f"{value} must be above 0")
        return found

    return read


def _species(value: Any) -> str:
    """Na23, also as 23Na or Na-23."""
    names = {name.lower(): name for name in SPECIES}
    text = str(value).lower()
    if (name := "".join(filter(str.isalpha, text)) + "".join(filter(str.isdigit, text))) not in names:
        raise ValueError(
            f"{value!r} is not built in; use one of {', '.join(SPECIES)}, or give mass and scattering_lengths"
        )
    return names[name]


class ScatteringLengths(Section):
    a11: Annotated[Values | None, PlainValidator(_above_zero("length"))] = None
    a22: Annotated[Values | None, PlainValidator(_above_zero("length"))] = None
    a12: Annotated[Values | None, PlainValidator(_with_units("length"))] = None


class LaboratorySection(Section):
    """A `mass` or a scattering length overrides that of the `species`."""

    species: Annotated[str | None, PlainValidator(_species)] = None
    mass: Annotated[Values | None, PlainValidator(_above_zero("mass"))] = None
    scattering_lengths: ScatteringLengths = ScatteringLengths()
    axial_frequency: Annotated[Values, PlainValidator(_above_zero("frequency"))]
    density: Annotated[Values | None, PlainValidator(_above_zero("density"))] = None
    atoms: Annotated[Values | None, PlainValidator(several(number("must be 1 or more", lambda v: v >= 1)))] = None
    rabi_frequency: Annotated[Values, PlainValidator(_above_zero("frequency"))]
    detuning: Annotated[Values, PlainValidator(_detunings)] = (0.0,)

    @model_validator(mode="after")
    def _complete(self) -> "LaboratorySection":
        if (self.density is None) == (self.atoms is None):
            raise ValueError("give either a density, such as 100 /um^2, or a number of atoms, but not both")
        if missing := [key for key in ("mass", "a11", "a22", "a12") if key not in self.values]:
            raise ValueError(
                f"{', '.join(missing)} not given; name a species ({', '.join(SPECIES)}), or give mass and "
                "scattering_lengths: {a11: …, a22: …, a12: …}"
            )
        return self

    @property
    def values(self) -> dict[str, Values]:
        """Those of each key of COLUMNS that is in use."""
        found: dict[str, Values] = {}
        if self.species:
            atom = SPECIES[self.species]
            found = {"mass": (atom.mass,)} | {key: (getattr(atom, key) * BOHR_UM,) for key in ("a11", "a22", "a12")}
        found |= {key: value for key, value in (*self, *self.scattering_lengths) if value is not None}
        return {key: found[key] for key in COLUMNS if key in found}


def realised(
    chosen: Mapping[str, Any], geometry_at: Callable[[Scales], Geometry], extent: float | Scaled | None
) -> tuple[Condensate, Scales]:
    """For one value of each key. If the trap's sizes have units, `extent` is the least in µm, or its file."""
    laboratory = Laboratory(**{key: chosen[key] for key in Laboratory.__dataclass_fields__})
    if "density" in chosen:
        return laboratory.with_density(chosen["density"])
    if extent is None:
        raise ValueError(
            "atoms fix the density only if the trap's sizes have units, such as 48 um, or its file's coordinates do; "
            "or give a density"
        )
    return with_atoms(laboratory, chosen["atoms"], geometry_at, extent)
