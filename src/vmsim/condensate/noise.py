"""What makes one shot differ from the next. Light to import."""

from dataclasses import dataclass

MAX_SHOTS = 100_000
# The values that can jitter from shot to shot. Each one's place here picks its random numbers, so only ever append.
JITTERS = ("detuning", "nu", "atoms", "density", "separation_x", "separation_y", "centre_x", "centre_y", "position")


@dataclass(frozen=True)
class Noise:
    """The noise of an ensemble of shots. Give a new field a default, at which it enters no job's name.

    Args:
        atoms_per_xi2: n₀ξ² of each component. With None the fields get no noise, and only the `jitter` is left.
        temperature: k_B T, in μ + ν.
        cutoff: the greatest wavenumber that gets noise, in 1/ξ.
        quantum: whether the vacuum's half quantum is added to the thermal ones.
        compensate: whether to add back the atoms that the noise takes out of the coherent cloud.
        jitter: pairs of a name from JITTERS and a standard deviation. That of `detuning` is in δ/μ; those of `nu`,
            `atoms` and `density` are shares of their values; and the rest are lengths in ξ.
        random_seed: the number from which, with a shot's own number, all that is random in the shot follows.
    """

    atoms_per_xi2: float | None
    temperature: float
    cutoff: float
    quantum: bool
    compensate: bool
    jitter: tuple[tuple[str, float], ...]
    random_seed: int
