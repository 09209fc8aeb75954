"""What must hold for every term of the equation, and for each of its settings."""

import importlib
import inspect
import json
import pkgutil
from dataclasses import fields, replace

import numpy as np
import pytest

from support import case_of, smooth_fields
from terms import EXAMPLES, MIXTURE, Leak, Quintic
from vmsim import Condensate
from vmsim.condensate import equation as equation_package
from vmsim.condensate.equation.beam import Beam, BeamPotential
from vmsim.condensate.equation.detuning import Detuning
from vmsim.condensate.equation.registry import TERMS
from vmsim.condensate.equation.term import Potential, Symmetry, Term
from vmsim.condensate.equation.trap import TrapPotential
from vmsim.condensate.protocol import equation_of
from vmsim.condensate.protocol_settings import as_settings, from_settings
from vmsim.condensate.schedules import Modulation, Schedule
from vmsim.geometry import Disc
from vmsim.gpe import Channel, Protocol, Trap, ground_state
from vmsim.gpe.dynamics.plain import PlainSteps
from vmsim.gpe.preparation.noise import sound_matrices
from vmsim.gpe.statics.free_energy import energy_and_gradient
from vmsim.sweep.config.protocols import BeamSection

TRAP = Trap(Disc(9))
CHANNEL = Channel(12, shape=(16, 32))
UNEQUAL = Condensate(0.03, 0.6, asymmetry=0.3, detuning=-0.2)
SCENE = (
    case_of({"nu": 0.02, "width": 20, "scenes": {"a": {"molecules": {"distance": 6}, "duration": 40}}}).scenes[0].job
)


def with_each_setting_changed(term):
    for field in fields(term):
        value = getattr(term, field.name)
        if isinstance(value, bool):
            changed = not value
        elif isinstance(value, str):
            changed = value + "2"
        else:
            assert isinstance(value, int | float), f"say here how {field.name} of {term.label} may be changed"
            changed = value + 0.25
        yield field.name, replace(term, **{field.name: changed})


def variants(examples):
    found = []
    for term in examples:
        found.append(pytest.param(term, id=term.label))
        found += [pytest.param(changed, id=f"{term.label}-{key}") for key, changed in with_each_setting_changed(term)]
    return found


every_term = pytest.mark.parametrize("term", variants([*EXAMPLES, Quintic(strength=0.02), Leak(rate=0.1)]))
every_grid = pytest.mark.parametrize("grid", [TRAP, CHANNEL], ids=["trap", "channel"])


def equation_with(term):
    """The mixture's own equation, with this term in place of its like, or else added."""
    equation = equation_of(MIXTURE)
    if equation.all_of(type(term)):
        terms = [term if type(own) is type(term) else own for own in equation.terms]
        return replace(equation, terms=tuple(terms))
    return equation_of(MIXTURE, Protocol(terms=(term,)))


def test_every_term_is_listed_and_has_an_example():
    written = set()
    for module in pkgutil.iter_modules(equation_package.__path__):
        members = vars(importlib.import_module(f"{equation_package.__name__}.{module.name}")).values()
        classes = [member for member in members if inspect.isclass(member) and issubclass(member, Term)]
        written |= {kind for kind in classes if not inspect.isabstract(kind)}
    assert set(TERMS) == written, "list each term in condensate/equation/registry.py"
    assert {type(term) for term in EXAMPLES} == written, "give each term an example in tests/terms.py"


@every_grid
@every_term
def test_the_force_is_the_gradient_of_the_energy_if_it_has_one(term, grid):
    state = smooth_fields(grid, 2)
    change = 1e-5 * smooth_fields(grid, 2, seed=1)
    slope = (term.energy(state + change, grid) - term.energy(state - change, grid)) / 2
    from_the_force = 2 * grid.overlap(change, term.force(state, grid)).real
    assert (slope == pytest.approx(from_the_force, rel=1e-7, abs=1e-14)) == term.has_energy


@every_grid
@every_term
def test_the_linearised_force_is_the_slope_of_the_force(term, grid):
    state = smooth_fields(grid, 2)
    change = smooth_fields(grid, 2, seed=1)
    slope = (term.force(state + 1e-5 * change, grid) - term.force(state - 1e-5 * change, grid)) / 2e-5
    assert np.abs(term.linearised(state, change, grid) - slope).max() < 1e-7


@every_term
def test_its_own_step_follows_its_force(term):
    state = smooth_fields(TRAP, 2)
    duration = 1e-5 * (1 - 0.3j)
    rate = (term.advanced(state, TRAP, duration) - term.advanced(state, TRAP, -duration)) / (2 * duration)
    assert np.abs(1j * rate - term.force(state, TRAP)).max() < 1e-7


@every_term
def test_steps_with_it_are_of_second_order_while_its_values_change(term):
    wobble = (Modulation(amplitude=0.02, period=1.3),)
    changing = term.with_values({key: Schedule(value, modulations=wobble) for key, value in term.values.items()})

    def stepped(steps):
        stepper = PlainSteps(equation_with(changing), CHANNEL, smooth_fields(CHANNEL, 2), 0.4 / steps)
        stepper.advance(0.0, steps)
        return stepper.fields

    coarse, middle, fine = stepped(5), stepped(10), stepped(20)
    order = np.log2(np.abs(coarse - middle).max() / np.abs(middle - fine).max())
    assert order == pytest.approx(2, abs=0.1)


def image_under(symmetry, state):
    if symmetry == Symmetry.INVERSION:
        return -state[::-1, ::-1, ::-1]
    if symmetry == Symmetry.TIME_REVERSAL:
        return state.conj()
    if symmetry == Symmetry.EXCHANGE:
        return state[::-1]
    assert symmetry == Symmetry.RELATIVE_PHASE
    return state * np.reshape([np.exp(0.7j), 1], (2, 1, 1))


CLAIMS = [
    pytest.param(term, symmetry, id=f"{variant.id}-{symmetry.name}")
    for variant in variants(EXAMPLES)
    for term in variant.values
    for symmetry in term.symmetries
]


@every_grid
@pytest.mark.parametrize(("term", "symmetry"), CLAIMS)
def test_each_symmetry_that_it_claims_holds(term, symmetry, grid):
    state = smooth_fields(grid, 2)
    force_of_the_image = term.force(image_under(symmetry, state), grid)
    assert np.abs(force_of_the_image - image_under(symmetry, term.force(state, grid))).max() < 1e-12


def is_a_further_potential(term):
    # The clock takes these two from the geometry and the mixture.
    return isinstance(term, Potential) and not isinstance(term, TrapPotential | Detuning)


@pytest.mark.parametrize("term", [each for each in variants(EXAMPLES) if is_a_further_potential(*each.values)])
def test_a_potential_tells_the_clock_how_high_and_deep_it_is(term):
    demands = term.demands(MIXTURE, np.array([0.0, 1.0]))
    potential = term.potential(TRAP)
    assert -np.max(demands.depth) <= potential.min() and potential.max() <= np.max(demands.top)


@pytest.mark.parametrize("term", EXAMPLES, ids=lambda term: term.label)
def test_each_setting_changes_the_name_of_a_job_and_comes_back_from_its_file(term):
    terms = [term, *(changed for _, changed in with_each_setting_changed(term))]
    protocols = [Protocol(terms=(each,)) for each in terms]
    names = {replace(SCENE, protocol=protocol).name for protocol in [Protocol(), *protocols]}
    assert len(names) == len(protocols) + 1
    for protocol in protocols:
        assert from_settings(json.loads(json.dumps(as_settings(protocol)))) == protocol


def test_a_beam_has_the_same_values_in_the_library_the_equation_and_a_config():
    assert list(Beam._fields) == list(BeamPotential.variables) == list(BeamSection.model_fields)


def test_two_terms_may_not_share_the_name_of_a_value():
    with pytest.raises(ValueError, match="quintic_strength"):
        equation_of(MIXTURE, Protocol(terms=(Quintic(strength=0.1), Quintic(strength=0.2))))


def test_a_job_is_not_named_after_a_term_that_could_not_be_read_back():
    with pytest.raises(ValueError, match="registry"):
        as_settings(Protocol(terms=(Quintic(strength=0.1),)))


@every_grid
@pytest.mark.parametrize("condensate", [MIXTURE, UNEQUAL], ids=["equal", "unequal"])
def test_the_minimisers_kernels_give_the_equations_energy_and_force(condensate, grid):
    state = smooth_fields(grid, 2)
    energy, force = energy_and_gradient(condensate, grid, state)
    assert equation_of(condensate).energy(state, grid) == pytest.approx(energy, rel=1e-12)
    assert np.abs(equation_of(condensate).force(state, grid) - force).max() < 1e-12


def test_turning_the_phase_of_the_ground_state_costs_nothing():
    state = ground_state(UNEQUAL, TRAP)
    equation = equation_of(UNEQUAL)
    assert np.abs(equation.linearised(state, 1j * state, TRAP)).max() < 1e-5
    assert np.abs(equation.linearised(state, state, TRAP)).max() > 1


def test_the_noise_has_the_sound_of_the_linearised_equation():
    box = Trap(Disc(9))
    box.potential = None
    uniform = np.multiply.outer(np.sqrt(UNEQUAL.densities) + 0j, np.ones(box.shape))
    wave = np.cos(box.kx[3] * box.x) * np.ones(box.shape)
    amplitudes = np.array([0.3, -0.8])
    change = np.multiply.outer(amplitudes + 0j, wave)
    of_density, of_phase = sound_matrices(UNEQUAL, np.array([box.kx[3] ** 2 / 2]))
    for matrices, part in (of_density, 1), (of_phase, 1j):
        expected = part * np.multiply.outer(matrices[0] @ amplitudes, wave)
        assert np.abs(equation_of(UNEQUAL).linearised(uniform, part * change, box) - expected).max() < 1e-12
