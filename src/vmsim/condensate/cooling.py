"""Damping takes away the noise that a shot starts with, since no bath gives it back. Light to import."""

import math

from vmsim.condensate.setup import Setup


def cooling_time(setup: Setup) -> float:
    """The time in which damping lessens the density's fluctuations by a factor of e or more. NaN if nothing is cooled.

    Sound of wavenumber k decays at the rate γ(1 + k²/2), so this is the time of the longest waves.
    """
    if not (setup.noise and setup.noise.atoms_per_xi2):
        return math.nan
    if not (setup.protocol and setup.protocol.damping):
        return math.nan
    assert not callable(setup.protocol.damping), "a config's damping is a number"
    return 1 / setup.protocol.damping


def cooling_note(setup: Setup) -> str:
    """Empty if nothing is cooled."""
    time = cooling_time(setup)
    if math.isnan(time):
        return ""
    assert setup.noise
    lost = "noise.temperature holds" if setup.noise.temperature else "the quantum noise is whole"
    return (
        f"protocol.damping cools the cloud, so {lost} only at t = 0; "
        f"the density's fluctuations fall by a factor of e within t = {setup.time(time)}"
    )
