"""The `noise` section."""

from typing import Annotated

from pydantic import PlainValidator

from vmsim.condensate.laboratory import rounded
from vmsim.condensate.noise import JITTERS, MAX_SHOTS, Noise
from vmsim.sweep.config.atoms import cloud_size
from vmsim.sweep.config.entries import Entry
from vmsim.sweep.config.section import Section
from vmsim.sweep.config.sweepable import Place, Sweepable
from vmsim.sweep.config.values import Flag, PositiveOrAuto, between, choice, whole

DEFAULT_CUTOFF = 2.0
# The config's numbers pass through a float, which holds every whole number up to this one.
_GREATEST_RANDOM_SEED = 2**53
# These jitters are kept as a share of their mean. The others are kept in vmsim's own units.
_RELATIVE_JITTERS = ("nu", "rabi_frequency", "atoms", "density")
# A Gaussian of a greater relative width would often give a negative number.
_GREATEST_SHARE = 0.25


class Jitter(Section):
    detuning: Sweepable = None
    nu: Sweepable = None
    rabi_frequency: Sweepable = None
    atoms: Sweepable = None
    density: Sweepable = None
    separation_x: Sweepable = None
    separation_y: Sweepable = None
    centre_x: Sweepable = None
    centre_y: Sweepable = None
    position: Sweepable = None


class NoiseSection(Section):
    shots: Annotated[int, PlainValidator(whole(0, MAX_SHOTS))] = 100
    atoms_per_xi2: Sweepable = None
    temperature: Sweepable = None
    cutoff: Sweepable = None
    quantum: Flag = True
    compensate: Flag = False
    jitter: Jitter = Jitter()
    random_seed: Annotated[int, PlainValidator(whole(0, _GREATEST_RANDOM_SEED))] = 1
    check_share: Annotated[float, PlainValidator(between(0, 1))] = 0.25
    check_cutoff: PositiveOrAuto = None
    precision: Annotated[str, PlainValidator(choice("auto", "single", "double"))] = "auto"


def swept_name(place: Place) -> str:
    """What tables and folders call a swept number of the section, such as `temperature` or `jitter_detuning`."""
    return "_".join(str(key) for key in place)


def _share_of_mean(jitter: Entry, name: str, atoms_per_xi2: float | None) -> float:
    """The standard deviation of the coupling, the atoms or the density, over its mean."""
    spread = jitter.given[name]
    setup = jitter.setup
    if spread.unit == "%":
        return spread.value / 100
    if name == "nu":
        return jitter.number(name, "nu") / setup.condensate.nu
    if name == "rabi_frequency":
        return jitter.number(name, "rabi_frequency") / setup.condensate.nu
    if name == "density" and spread.unit == "/um^2" and setup.scales:
        return spread.value / (setup.scales.n0_per_um2 * sum(setup.condensate.densities))
    if name == "atoms" and atoms_per_xi2 and not spread.unit and spread.value >= 1:
        mean_atoms = dict(setup.given).get("atoms")
        if mean_atoms is None:
            mean_atoms = atoms_per_xi2 * cloud_size(setup.condensate, setup.geometry)
        return spread.value / mean_atoms
    if spread.value != 0:
        raise jitter.fault(name, f"{spread} is unclear here; write a share, such as 5 %")
    return 0.0


def _standard_deviation(jitter: Entry, name: str, atoms_per_xi2: float | None) -> float:
    spread = jitter.given[name]
    if spread.value < 0:
        raise jitter.fault(name, f"{spread} must be 0 or more: it is a standard deviation")
    if name == "detuning":
        return jitter.number(name, "detuning")
    if name not in _RELATIVE_JITTERS:
        return jitter.number(name, "length")
    share = _share_of_mean(jitter, name, atoms_per_xi2)
    if share > _GREATEST_SHARE:
        raise jitter.fault(name, f"{spread} is {share:.0%} of its mean; keep it within {_GREATEST_SHARE:.0%}")
    return rounded(share)


def _jitters(jitter: Entry, atoms_per_xi2: float | None) -> tuple[tuple[str, float], ...]:
    """The name and the standard deviation of each jitter that is not 0, in the order that names a job."""
    for first, second in (("nu", "rabi_frequency"), ("atoms", "density")):
        if first in jitter.given and second in jitter.given:
            raise jitter.fault(first, f"it has both {first} and {second}, which are one thing; keep one")
    deviations = {name: _standard_deviation(jitter, name, atoms_per_xi2) for name in jitter.given}
    if "rabi_frequency" in deviations:
        deviations["nu"] = deviations.pop("rabi_frequency")
    return tuple((name, deviations[name]) for name in JITTERS if deviations.get(name))


def _atoms_per_xi2(section: Entry) -> float | None:
    """n₀ξ², from its key or else from the case's `laboratory`. None if there is neither."""
    if "atoms_per_xi2" in section.given:
        return section.positive("atoms_per_xi2", "plain")
    if scales := section.setup.scales:
        return rounded(scales.n0_per_um2 * scales.xi_um**2)
    return None


def noise_of(section: Entry) -> Noise | None:
    """The case's noise in vmsim's own units. None if the section is empty, or asks for no shots."""
    given = section.given
    if not given or given.get("shots") == 0:
        return None
    quantum = given.get("quantum", True)
    atoms_per_xi2 = _atoms_per_xi2(section)
    temperature = section.number("temperature", "energy", 0.0, least=0)
    jitters = _jitters(Entry(f"{section.key}.jitter", given.get("jitter", {}), section.setup), atoms_per_xi2)

    has_field_noise = quantum or temperature > 0
    if has_field_noise and not atoms_per_xi2:
        raise section.fault(
            "atoms_per_xi2",
            f"{'quantum' if quantum else 'thermal'} noise needs n₀ξ², such as 20; add it or a laboratory section, "
            "or for jitter alone set quantum: false",
        )
    if not has_field_noise and not jitters:
        raise section.fault("quantum", "with no temperature and no jitter, all shots would be alike; add one of those")

    cutoff = section.positive("cutoff", "plain", DEFAULT_CUTOFF)
    compensate = given.get("compensate", False)
    random_seed = given.get("random_seed", 1)
    if not has_field_noise:
        # Jitter alone does not depend on n₀ξ², which must then stay out of the jobs' names.
        atoms_per_xi2 = None
    return Noise(atoms_per_xi2, temperature, cutoff, quantum, compensate, jitters, random_seed)
