"""The built-in atoms. Masses are in atomic mass units, and scattering lengths in Bohr radii."""

from typing import NamedTuple


class Species(NamedTuple):
    mass: float
    a11: float
    a22: float
    a12: float
    source: str


SPECIES = {
    "Na23": Species(
        22.98976928, 54.54, 54.54, 50.78, "F = 1, m = ±1; Knoop et al., Phys. Rev. A 83, 042704, as quoted by others"
    ),
    "K39": Species(38.96370649, 31.0, 220.0, -53.0, "at 58.1 G; arXiv:2608.20311, as quoted by others"),
    "Rb87": Species(
        86.90918053, 100.40, 95.44, 98.006, "(F, m) = (1, −1) and (2, 1); a₂₂ and a₁₂ from arXiv:1204.1591"
    ),
}
