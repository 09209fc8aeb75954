"""The `noise` section."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import PlainValidator

from vmsim.condensate.laboratory import rounded
from vmsim.condensate.noise import JITTERS, MAX_SHOTS, Noise
from vmsim.sweep.config.atoms import cloud_size
from vmsim.sweep.config.entries import Entry
from vmsim.sweep.config.section import Section
from vmsim.sweep.config.sweepable import Place, Sweepable
from vmsim.sweep.config.values import Flag, PositiveOrAuto, choice, number, whole

DEFAULT_CUTOFF = 2.0
# A Gaussian of a greater relative width would often give a negative number.
_MOST_SHARE = 0.25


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
    random_seed: Annotated[int, PlainValidator(whole(0, 2**53))] = 1
    check_share: Annotated[float, PlainValidator(number("must be from 0 to 1", lambda v: 0 <= v <= 1))] = 0.25
    check_cutoff: PositiveOrAuto = None
    precision: Annotated[str, PlainValidator(choice("auto", "single", "double"))] = "auto"


def dial_name(_: Mapping[str, Any], place: Place) -> str:
    return "_".join(map(str, place))


def _share(jitter: Entry, name: str, atoms_per_xi2: float | None) -> float:
    """The spread of the coupling, the atoms or the density, over its mean."""
    given, setup = jitter.given[name], jitter.setup
    if given.unit == "%":
        return given.value / 100
    if name in ("nu", "rabi_frequency"):
        return jitter.number(name, "nu" if name == "nu" else "rabi_frequency") / setup.condensate.nu
    if name == "density" and given.unit == "/um^2" and setup.scales:
        return given.value / (setup.scales.n0_per_um2 * sum(setup.condensate.densities))
    if name == "atoms" and atoms_per_xi2 and not given.unit and given.value >= 1:
        known = dict(setup.given).get("atoms")
        return given.value / (known or atoms_per_xi2 * cloud_size(setup.condensate, setup.geometry))
    if given.value:
        raise jitter.fault(name, f"{given} is unclear here; write a share, such as 5 %")
    return 0.0


def _jitter(jitter: Entry, atoms_per_xi2: float | None) -> tuple[tuple[str, float], ...]:
    for both in {"nu", "rabi_frequency"}, {"atoms", "density"}:
        if both <= jitter.given.keys():
            raise jitter.fault(min(both), f"it has both {' and '.join(sorted(both))}, which are one thing; keep one")
    found = {}
    for name, given in jitter.given.items():
        if given.value < 0:
            raise jitter.fault(name, f"{given} must be 0 or more: it is a standard deviation")
        if name not in ("nu", "rabi_frequency", "atoms", "density"):
            found[name] = jitter.number(name, "detuning" if name == "detuning" else "length")
        elif (share := _share(jitter, name, atoms_per_xi2)) <= _MOST_SHARE:
            found[name.replace("rabi_frequency", "nu")] = rounded(share)
        else:
            raise jitter.fault(name, f"{given} is {share:.0%} of its mean; keep it within {_MOST_SHARE:.0%}")
    return tuple((name, found[name]) for name in JITTERS if found.get(name))


def noise_of(section: Entry) -> Noise | None:
    """None if the section is empty, or asks for no shots."""
    if not (section.given and section.given.get("shots", 1)):
        return None
    scales, quantum = section.setup.scales, section.given.get("quantum", True)
    atoms = rounded(scales.n0_per_um2 * scales.xi_um**2) if scales else None
    atoms = section.positive("atoms_per_xi2", "plain") if "atoms_per_xi2" in section.given else atoms
    temperature = section.number("temperature", "energy", 0.0, least=0)
    jitter = _jitter(Entry(f"{section.key}.jitter", section.given.get("jitter", {}), section.setup), atoms)
    if (quantum or temperature) and not atoms:
        raise section.fault(
            "atoms_per_xi2",
            f"{'quantum' if quantum else 'thermal'} noise needs n₀ξ², such as 20; add it or a laboratory section, "
            "or for jitter alone set quantum: false",
        )
    if not (quantum or temperature or jitter):
        raise section.fault("quantum", "with no temperature and no jitter, all shots would be alike; add one of those")
    cutoff, compensate = section.positive("cutoff", "plain", DEFAULT_CUTOFF), section.given.get("compensate", False)
    atoms = atoms if quantum or temperature else None
    return Noise(atoms, temperature, cutoff, quantum, compensate, jitter, section.given.get("random_seed", 1))
