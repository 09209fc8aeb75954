"""Point-vortex models: forms and fits of V(d), Hamiltonians, orbits, fixed points and separatrices."""

from vmsim.pointvortex.billiards import billiard
from vmsim.pointvortex.fitting import fit_potential, published_potential
from vmsim.pointvortex.hamiltonians import Hamiltonian, NotApplicableError, SumOfVortices
from vmsim.pointvortex.orbits import orbit
from vmsim.pointvortex.phase_space import fixed_points, separatrices
from vmsim.pointvortex.potentials import SplinePotential
from vmsim.pointvortex.screened import Screened

__all__ = [
    "Hamiltonian",
    "NotApplicableError",
    "Screened",
    "SplinePotential",
    "SumOfVortices",
    "billiard",
    "fit_potential",
    "fixed_points",
    "orbit",
    "published_potential",
    "separatrices",
]
