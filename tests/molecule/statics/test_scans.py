import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from support import reference
from vmsim import Condensate
from vmsim.condensate import simple_vortex_energy
from vmsim.gpe import Channel, Relaxation, TwistedBox, pin_molecule
from vmsim.gpe.statics.imaginary_time import flow, slow_flow
from vmsim.molecule.statics.pinning import locate_molecule, pin_apart
from vmsim.numerics.nodes import scan_distances
from vmsim.pointvortex import SplinePotential, published_potential


@pytest.mark.parametrize(("nu", "g12", "side"), [(2e-3, 0, 80), (2e-3, 0.9, 80), (2e-4, 0.9, 180)])
def test_pinned_energies_match_the_reference(nu, g12, side):
    condensate, box, known = (
        Condensate(nu, g12),
        TwistedBox(side),
        reference("pinned_energies", nu=nu, g12=g12, box=side),
    )
    scan = [pin_molecule(condensate, box, (d, 0)) for d in scan_distances(condensate, min(60, 0.4 * side), box.dx)]
    assert all(point.converged for point in scan)
    assert np.mean([point.evaluations for point in scan]) <= 100
    curve = SplinePotential([point.distance for point in scan], [point.energy for point in scan])
    assert (np.abs(curve(known.distance.values) - known.energy) < np.where(known.distance < 5, 0.1, 0.02)).all()


@pytest.mark.parametrize(("g12", "side"), [(0, 40), (0.9, 64), (-0.6, 50)])
def test_the_simple_vortex_has_its_closed_form_energy(g12, side):
    molecule = pin_molecule(Condensate(5e-3, g12), TwistedBox(side), (0, 0))
    assert molecule.energy == pytest.approx(simple_vortex_energy(side), abs=0.01)


def test_a_minimiser_that_runs_out_says_so():
    assert not pin_molecule(Condensate(2e-3), TwistedBox(40), (10, 0), max_evaluations=3).converged


def test_a_vortex_lost_to_the_wall_has_no_distance():
    assert np.isnan(pin_molecule(Condensate(2e-3, 0.9), Channel(40), (0, 29)).distance)


def test_pins_outside_the_domain_are_refused():
    with pytest.raises(ValueError, match="outside"):
        pin_molecule(Condensate(2e-3), Channel(20), (0, 12), centre_y=5)


@pytest.mark.parametrize("g12", [0, 0.9])
def test_a_start_from_a_neighbour_finds_the_same_minimum_however_far_off_it_is(g12):
    condensate, box = Condensate(2e-3, g12), TwistedBox(60)
    cold = pin_apart(condensate, box, 20, 0.7)
    near, far = (pin_apart(condensate, box, 20, 0.7, pin_apart(condensate, box, d, 0.7).fields) for d in (19.8, 1))
    assert [near.energy, far.energy] == pytest.approx([cold.energy] * 2, abs=1e-6)
    assert near.evaluations < cold.evaluations


def test_leaps_follow_the_plain_flow_to_first_order():
    condensate, box = Condensate(2e-3, 0.5), TwistedBox(40)
    start = flow(condensate, box, pin_molecule(condensate, box, (12, 0)).fields, 50)
    begin, end = (locate_molecule(box, fields)[0, 0] for fields in (start, flow(condensate, box, start, 200)))
    coarse, fine = (locate_molecule(box, slow_flow(condensate, box, start, 200, leaps))[0, 0] - end for leaps in (3, 6))
    assert abs(fine) < 0.02 * (begin - end)
    assert coarse / fine == pytest.approx(2, rel=0.25)


def relaxed(condensate, box, release):
    relaxation = Relaxation(condensate, box, release)
    while not relaxation.finished:
        relaxation.advance()
    distance, energy, converged = np.array(sorted(relaxation.points)).T
    assert converged.all()
    return distance, energy


@pytest.mark.long
def test_relax_matches_the_reference_and_the_paper():
    condensate, known = Condensate(2e-3), reference("relax_energies", nu=2e-3, g12=0).query("distance < 40")
    distance, energy = relaxed(condensate, TwistedBox(180, spacing=0.84), 60)
    assert np.abs(CubicSpline(distance, energy)(known.distance) - known.energy).max() < 0.02
    assert np.abs(energy - published_potential(condensate)(distance))[distance < 40].max() < 0.2


def test_relax_reaches_the_minimum_from_both_sides():
    distance, energy = relaxed(Condensate(2e-3, 0.9), TwistedBox(80), 20)
    assert distance[np.argmin(energy)] == pytest.approx(8.85, abs=0.05)
    assert np.diff(distance).max() < 2.5
    assert distance[0] == 0
