"""The steps that are timed side by side. Each function here returns one that takes a given number of steps."""

from collections.abc import Callable

import numpy as np
import pyfftw
from scipy import fft

from vmsim import Condensate
from vmsim.geometry import Stadium
from vmsim.geometry.placement import molecule_positions
from vmsim.gpe import Channel, Stepper, Trap, pin_molecule
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.preparation.imprint import imprint_molecule
from vmsim.gpe.statics.imaginary_time import flow

Steps = Callable[[int], None]

# PyGPE is right only for g₁₂ = 0. The other steps cost the same for any value.
CONDENSATE = Condensate(2e-4, 0.0)
DT = 0.1


def _molecule(channel: ConfinedDomain, components: int) -> np.ndarray:
    return imprint_molecule(CONDENSATE, channel, molecule_positions((0, 0.3 * channel.width)), components)


def ours(channel: ConfinedDomain, components: int, threads: int = 1) -> Steps:
    """vmsim's real-time step, of one field or two."""
    return Stepper(CONDENSATE, channel, _molecule(channel, components), dt=DT, threads=threads).advance


def in_a_trap(channel: Channel) -> Steps:
    """vmsim's step of one field, in a trap with as many cells as the channel."""
    trap = Trap(Stadium(channel.length - 10, channel.width - 10), shape=channel.shape)
    return ours(trap, components=1)


def imaginary_time(channel: Channel) -> Steps:
    """vmsim's step in imaginary time."""
    fields = _molecule(channel, components=1)
    step = 0.3

    def steps(count: int) -> None:
        flow(CONDENSATE, channel, fields, step * count, step=step)

    return steps


def minimiser(channel: Channel) -> Steps:
    """One evaluation of the energy by the minimiser, with its preconditioner and update."""
    # Filled cores have the most kinds of soft wave for the preconditioner to treat.
    filled = Condensate(2e-4, 0.9)
    start = _molecule(channel, components=1)

    def evaluations(count: int) -> None:
        while count > 0:
            found = pin_molecule(
                filled, channel, (0, 0.3 * channel.width), start=start, tolerance=0, max_evaluations=min(count, 25)
            )
            count -= found.evaluations

    return evaluations


def fft_pair(channel: Channel, padding: int, in_place: bool) -> Steps:
    """Planned transforms alone. They act on zeros, which cost the same as any numbers and never overflow."""
    rows, columns = channel.shape

    def padded_array() -> np.ndarray:
        return pyfftw.zeros_aligned((rows, columns + padding), complex, n=64)[:, :columns]

    first = padded_array()
    second = first if in_place else padded_array()
    forward = pyfftw.FFTW(first, second, axes=(0, 1))
    backward = pyfftw.FFTW(second, first, axes=(0, 1), direction="FFTW_BACKWARD")
    # Planning has overwritten the zeros.
    first[:] = 0

    def steps(count: int) -> None:
        for _ in range(count):
            forward.execute()
            backward.execute()

    return steps


def baseline(channel: Channel) -> Steps:
    """Two fields in NumPy and scipy.fft, with the propagator computed once and the half steps merged."""
    psi = _molecule(channel, components=2)
    twist = channel.twist
    untwist = twist.conj()
    g = CONDENSATE.self_interaction
    g12 = CONDENSATE.cross_interaction
    angle = CONDENSATE.rabi * DT
    propagator = np.exp(-1j * (DT * channel.kinetic + angle))

    def steps(count: int) -> None:
        nonlocal psi
        for _ in range(count):
            modes = fft.dst(fft.fft(psi * untwist), axis=1)
            psi = fft.ifft(fft.idst(modes * propagator, axis=1)) * twist
            psi = np.cos(angle) * psi + 1j * np.sin(angle) * psi[::-1]
            excess = np.abs(psi) ** 2 - 1
            psi *= np.exp(-1j * DT * (g * excess + g12 * excess[::-1]))

    return steps


def pygpe_step(channel: Channel) -> Steps | None:
    """PyGPE, if installed. It is periodic and has no Rabi term, so only its time can be compared."""
    try:
        from pygpe import spinhalf
    except ImportError:
        return None
    state = spinhalf.SpinHalfWavefunction(spinhalf.Grid(channel.shape, (channel.dy, channel.dx)))
    state.set_wavefunction(*_molecule(channel, components=2))
    state.fft()
    parameters = {"g_plus": 1.0, "g_minus": 1.0, "g_pm": 0.0, "trap": 0.0, "dt": DT}

    def steps(count: int) -> None:
        for _ in range(count):
            spinhalf.step_wavefunction(state, parameters)

    return steps
