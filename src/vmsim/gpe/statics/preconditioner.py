"""An approximate inverse of the energy's Hessian that treats phase and density apart."""

import math

import numpy as np

from vmsim.arrays import Complex
from vmsim.components import exchanged
from vmsim.condensate import Condensate
from vmsim.gpe.domains import Domain


class Preconditioner:
    """1/(k²/2 + stiffness) on every mode, plus a term for each of the four kinds of long wave that are softer.

    These are the total and relative phase and density. They multiply ψ, so they are found in ψ* δψ.
    """

    def __init__(self, condensate: Condensate, domain: Domain) -> None:
        self._domain = domain
        shift = condensate.stiffness
        self._short_waves = 1 / (domain.kinetic + shift)
        self._long_waves = []
        for relative, is_phase, gap in (
            (False, True, 0.0),
            (True, True, 2 * condensate.rabi),
            (False, False, 2.0),
            (True, False, 2 * condensate.spin_stiffness),
        ):
            if gap < shift:
                across, along = domain.envelope_waves(1.2 * math.sqrt(shift), relative=relative)
                kinetic = 0.5 * np.add.outer(across.wavenumbers**2, along.wavenumbers**2)
                cost = kinetic + gap
                # The global phase costs nothing, and is left alone.
                extra = np.divide(1, cost, out=1 / (kinetic + shift), where=cost > 0) - 1 / (kinetic + shift)
                self._long_waves.append((relative, is_phase, across.columns, along.columns, extra / 2))

    def __call__(self, fields: Complex, gradient: Complex) -> Complex:
        force = fields.conj() * gradient
        envelope = np.zeros_like(force)
        for relative, is_phase, across, along, weights in self._long_waves:
            part, response = (force.imag, envelope.imag) if is_phase else (force.real, envelope.real)
            part = part - exchanged(part) if relative else part + exchanged(part)
            response += across @ (weights * (across.T @ part @ along)) @ along.T
        envelope *= fields
        envelope += self._domain.apply(self._short_waves, gradient)
        return envelope
