"""A case's `laboratory` section."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Annotated, Any, NamedTuple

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

# The values that one key takes, in µm, Hz, 1/µm² or u.
Values = tuple[float, ...]


class LaboratoryColumn(NamedTuple):
    """How a key is shown: its column in the tables, the factor to that column's unit, and its form in a case's name."""

    name: str
    factor: float
    tag: str


COLUMNS = {
    "mass": LaboratoryColumn("mass_u", 1, "m{}u"),
    "a11": LaboratoryColumn("a11_a0", 1 / BOHR_UM, "a11_{}a0"),
    "a22": LaboratoryColumn("a22_a0", 1 / BOHR_UM, "a22_{}a0"),
    "a12": LaboratoryColumn("a12_a0", 1 / BOHR_UM, "a12_{}a0"),
    "axial_frequency": LaboratoryColumn("axial_frequency_hz", 1, "axial{}Hz"),
    "density": LaboratoryColumn("density_per_um2", 1, "n{}"),
    "atoms": LaboratoryColumn("atoms", 1, "N{}"),
    "rabi_frequency": LaboratoryColumn("rabi_frequency_hz", 1, "rabi{}Hz"),
    "detuning": LaboratoryColumn("detuning_hz", 1, "det{}Hz"),
}
_SCATTERING_LENGTHS = ("a11", "a22", "a12")


def _numbers(value: Any, parse: Callable[[Any], Quantity]) -> Values:
    numbers = [quantity.in_base_unit for quantity in parse_quantities(value, parse)]
    # `0` and `0 Hz` are two quantities, but one number.
    return tuple(dict.fromkeys(numbers))


def _with_units(kind: Kind) -> Reader:
    """A reader of a number, a list or a range, in which each number but 0 needs a unit of this `kind`."""

    def parse(text: Any) -> Quantity:
        return parse_quantity(text, kind, SIX_DIGITS, needs_unit=True)

    return lambda value: _numbers(value, parse)


def _above_zero(kind: Kind) -> Reader:
    """As `_with_units`, for values that must be above 0."""

    def read(value: Any) -> Values:
        numbers = _with_units(kind)(value)
        if min(numbers) <= 0:
            raise ValueError(f"{value} must be above 0")
        return numbers

    return read


def _detunings(value: Any) -> Values:
    """In Hz. As in a protocol, a detuning may also be written as an energy."""

    def parse(text: Any) -> Quantity:
        kind: Kind = "energy" if kind_of(text) == "energy" else "frequency"
        return parse_quantity(text, kind, SIX_DIGITS, needs_unit=True)

    return _numbers(value, parse)


def _species(value: Any) -> str:
    """The name of a built-in species, such as Na23, which may also be written 23Na or Na-23."""
    text = str(value).lower()
    element = "".join(character for character in text if character.isalpha())
    mass_number = "".join(character for character in text if character.isdigit())
    for name in SPECIES:
        if name.lower() == element + mass_number:
            return name
    raise ValueError(f"{value!r} is not built in; use one of {', '.join(SPECIES)}, or give mass and scattering_lengths")


_atoms = number("must be 1 or more", lambda value: value >= 1)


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
    atoms: Annotated[Values | None, PlainValidator(several(_atoms))] = None
    rabi_frequency: Annotated[Values, PlainValidator(_above_zero("frequency"))]
    detuning: Annotated[Values, PlainValidator(_detunings)] = (0.0,)

    @model_validator(mode="after")
    def _complete(self) -> "LaboratorySection":
        if (self.density is None) == (self.atoms is None):
            raise ValueError("give either a density, such as 100 /um^2, or a number of atoms, but not both")
        missing = [key for key in ("mass", *_SCATTERING_LENGTHS) if key not in self.values]
        if missing:
            raise ValueError(
                f"{', '.join(missing)} not given; name a species ({', '.join(SPECIES)}), or give mass and "
                "scattering_lengths: {a11: …, a22: …, a12: …}"
            )
        return self

    @property
    def values(self) -> dict[str, Values]:
        """The values of each key of COLUMNS that is in use, with the species' own where the section gives none."""
        found: dict[str, Values] = {}
        if self.species:
            atom = SPECIES[self.species]
            found["mass"] = (atom.mass,)
            for key in _SCATTERING_LENGTHS:
                found[key] = (getattr(atom, key) * BOHR_UM,)
        given = dict(self) | dict(self.scattering_lengths)
        for key in COLUMNS:
            if given[key] is not None:
                found[key] = given[key]
        return {key: found[key] for key in COLUMNS if key in found}


def mixture_and_scales(
    chosen: Mapping[str, Any], geometry_at: Callable[[Scales], Geometry], extent: float | Scaled | None
) -> tuple[Condensate, Scales]:
    """The dimensionless mixture and its scales, for one `chosen` value of each key. Raises a ValueError.

    `geometry_at` and `extent` serve only where `atoms` stand for the density; see `with_atoms`.
    """
    laboratory = Laboratory(**{field.name: chosen[field.name] for field in fields(Laboratory)})
    if "density" in chosen:
        return laboratory.with_density(chosen["density"])
    if extent is None:
        raise ValueError(
            "atoms fix the density only if the trap's sizes have units, such as 48 um, or its file's coordinates do; "
            "or give a density"
        )
    return with_atoms(laboratory, chosen["atoms"], geometry_at, extent)
