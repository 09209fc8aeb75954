"""What makes one shot differ from the next. Light to import."""

from dataclasses import dataclass

MAX_SHOTS = 100_000
# Each has a stream of random numbers by its place here, so only ever append.
JITTERS = ("detuning", "nu", "atoms", "density", "separation_x", "separation_y", "centre_x", "centre_y", "position")


@dataclass(frozen=True)
class Noise:
    """The first five are as for `add_noise`. Without `atoms_per_xi2` there is only the `jitter`.

    That has a standard deviation for some of JITTERS: δ/μ, shares of the next three, and lengths in ξ.
    Give a new field a default, at which it enters no job's name.
    """

    atoms_per_xi2: float | None
    temperature: float
    cutoff: float
    quantum: bool
    compensate: bool
    jitter: tuple[tuple[str, float], ...]
    random_seed: int
