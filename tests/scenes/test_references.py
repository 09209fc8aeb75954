"""Scenes and protocols, from their configs, against an independent solver."""

import json

import numpy as np
import pandas as pd
import pytest

from support import ROOT, reference, scene_of
from vmsim import Condensate
from vmsim.geometry import Disc
from vmsim.gpe import TwistedBox, pin_molecule
from vmsim.pointvortex import Screened, SplinePotential
from vmsim.pointvortex.many import ScreenedScene

SCENES = json.loads((ROOT / "tests" / "reference" / "scenes.json").read_text())
ONE_MOLECULE = "1 molecule → 1 molecule"
# Each scene's outcome, and the miss in ξ that the docs claim for it.
EXPECTED = {
    "pair": ("1 pair → 1 pair", 0.01),
    "two_pairs": ("2 pairs → 2 pairs", 0.01),
    "two_molecules": ("2 molecules → 2 molecules", 0.01),
    "opposite_molecules": ("2 molecules → 2 molecules", 0.01),
    "lone_vortex": ("1 lone vortex → 1 lone vortex", 0.01),
    "long_wall": ("1 molecule → 3 molecules; the wall broke at t = 32.5", 0.01),
    "close_pass": ("2 molecules → 2 molecules", 0.01),
    "exchange": ("1 molecule and 1 pair → 1 molecule and 1 pair; partners swapped at t = 67.5", 0.01),
    "imprinted": (ONE_MOLECULE, 0.07),
    "coupling_ramp": (ONE_MOLECULE, 0.003),
    "detuning_ramp": (ONE_MOLECULE, 0.003),
    "modulated": (ONE_MOLECULE, 0.003),
    "damped": (ONE_MOLECULE, 0.003),
    "stirred": (ONE_MOLECULE, 0.003),
}
# The independent solver stopped on a saddle, with this wall to the far edge; see tests/reference/README.md.
SCENES["lone_vortex"]["case"]["scenes"]["a"]["vortices"][0]["wall_angle"] = 180


QUICK = "exchange", "long_wall", "imprinted", "stirred", "coupling_ramp"


@pytest.mark.parametrize(
    "name", [name if name in QUICK else pytest.param(name, marks=pytest.mark.long) for name in SCENES]
)
def test_every_vortex_is_where_the_reference_has_it(name, tmp_path):
    found, row = scene_of(SCENES[name]["case"], tmp_path, grid={"spacing": 0.625, "refine": False})
    outcome, claimed_miss = EXPECTED[name]
    frames = reference(f"scenes/{name}").groupby("time")
    counts, compared = frames.size(), 0
    for time, frame in frames:
        if counts.loc[time - 5 : time + 5].nunique() > 1:
            continue
        ours, compared = found.sel(time=time), compared + 1
        assert ours["x"].count() == len(frame)
        for vortex in frame.itertuples():
            alike = (ours["component"] == vortex.component) & (ours["charge"] == vortex.charge)
            assert np.hypot(ours["x"] - vortex.x, ours["y"] - vortex.y)[alike].min() < claimed_miss
    assert compared > 10 and row["outcome"] == outcome
    assert row["partners_swapped"] == (name == "exchange") and row["energy_drift"] < 0.02
    given = SCENES[name]["case"]["scenes"]["a"]["vortices"]
    assert found["x"].values[: len(given), 0] == pytest.approx([vortex["x"] for vortex in given], abs=0.5)


def modelled(name, folder, preparation="pinned"):
    options = {"models": "screened", "scan": {"box": 60}, "grid": {"refine": False}}
    case = SCENES[name]["case"]
    return scene_of(case | {"scenes": {"a": case["scenes"]["a"] | {"preparation": preparation}}}, folder, **options)[1]


STRAINED = pytest.mark.xfail(
    strict=True, raises=AssertionError, reason="1.4 ξ: let go, a pinned molecule shrinks by 0.2 ξ, which no model has"
)


@pytest.mark.parametrize("preparation", ["quiet", pytest.param("pinned", marks=STRAINED)])
@pytest.mark.long
def test_the_screened_model_follows_two_molecules(preparation, tmp_path_factory):
    row = modelled("two_molecules", tmp_path_factory.getbasetemp(), preparation)
    assert (row["model_until"], row["model_note"]) == (400, "") and row["model_miss"] < 1


@pytest.mark.long
def test_it_misses_two_pinned_molecules_by_under_one_and_a_half_xi(tmp_path_factory):
    assert modelled("two_molecules", tmp_path_factory.getbasetemp())["model_miss"] < 1.45


@pytest.mark.long
def test_it_says_that_it_cannot_swap_partners(tmp_path):
    row = modelled("exchange", tmp_path)
    assert row["model_until"] == 65 and "partners_swapped" in row["model_note"] and row["model_miss"] < 1


@pytest.mark.parametrize("name", ["pair", "opposite_molecules"])
def test_the_model_sets_off_as_the_gpe_does(name):
    """With a V(d) of its own, and none of the corrections for the cores."""
    condensate, vortices = Condensate(0.01), pd.DataFrame(SCENES[name]["case"]["scenes"]["a"]["vortices"])
    pinned = [pin_molecule(condensate, TwistedBox(50), (distance, 0)) for distance in (0, 2, 4, 6, 9, 12, 15)]
    molecule = Screened(
        SplinePotential(*zip(*((each.distance, each.energy) for each in pinned), strict=True)), condensate, Disc(36)
    )
    couples = [(0, 1), (3, 2)][: len(vortices) // 2]
    model = ScreenedScene(molecule, condensate, vortices["component"].values, vortices["charge"].values, couples)
    start, end = (
        vortices[["component", "charge"]].merge(reference(f"scenes/{name}", time=time))[["x", "y"]].values
        for time in (0, 50)
    )
    paths, why = model.paths(start, np.array([0.0, 50.0]))
    assert why == "" and np.abs(paths[:, 1] - end).max() < 0.1 * np.abs(end - start).max()
