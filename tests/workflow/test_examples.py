"""A shipped example from its config to its overview."""

import shutil

import pandas as pd
import pytest

from support import ROOT, snakemake


@pytest.mark.long
def test_a_rough_potential_in_laboratory_units(tmp_path):
    shutil.copytree(ROOT / "config", tmp_path / "config")
    snakemake(tmp_path, "--configfile", "config/rough.yaml")
    orbits = pd.read_csv(tmp_path / "results" / "rough" / "orbits.csv")
    assert list(orbits["regime"]) == ["anticlockwise", "clockwise"] and "roughness" in orbits["note"][1]
    page = (tmp_path / "results" / "rough" / "index.html").read_text(encoding="utf-8")
    assert "figures/box/trap.png" in page and "figures/box/anatomy.png" in page
