"""The built-in atoms. Masses are in atomic mass units, and scattering lengths in Bohr radii."""

from typing import NamedTuple


class Species(NamedTuple):
    """An atom's mass, its scattering lengths within and between two of its states, and the `source` of those."""

    mass: float
    a11: float
    a22: float
    a12: float
    source: str


SPECIES = {
    "Na23": Species(
        mass=22.98976928,
        a11=54.54,
        a22=54.54,
        a12=50.78,
        source="F = 1, m = ±1; Knoop et al., Phys. Rev. A 83, 042704, as quoted by others",
    ),
    "K39": Species(
        mass=38.96370649,
        a11=31.0,
        a22=220.0,
        a12=-53.0,
        source="at 58.1 G; arXiv:2608.20311, as quoted by others",
    ),
    "Rb87": Species(
        mass=86.90918053,
        a11=100.40,
        a22=95.44,
        a12=98.006,
        source="(F, m) = (1, −1) and (2, 1); a₂₂ and a₁₂ from arXiv:1204.1591",
    ),
}
