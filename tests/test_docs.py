import re
import textwrap

import pytest
import yaml

from support import ROOT
from vmsim import Condensate
from vmsim.geometry import Disc, PotentialFile
from vmsim.gpe import Protocol, Trap
from vmsim.scenes import prepare_scene, run_scene
from vmsim.sweep.plan.sweeps import load_sweep


def test_the_library_example_prints_what_the_page_says(capsys):
    page = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    example, shown = re.search(r"```python\n(.*?)```.*?```text\n(.*?)```", page, re.DOTALL).groups()
    exec(example + "".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[1:]), {})
    assert capsys.readouterr().out == shown + "pendulum\n1 molecule → 3 molecules\n"


def first_block(page, language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)[1]


def test_the_tutorial_shows_the_shipped_config():
    shipped = (ROOT / "config" / "sodium.yaml").read_text(encoding="utf-8")
    assert yaml.safe_load(first_block("tutorial.md", "yaml")) == yaml.safe_load(shipped)


@pytest.mark.parametrize(
    ("page", "cases"),
    [
        ("tutorial.md", 6),
        ("traps.md", 2),
        ("laboratory.md", 2),
        ("config.md", 3),
        ("scenes.md", 1),
        ("protocols.md", 2),
        ("noise.md", 2),
    ],
)
def test_each_pages_config_is_valid(page, cases, tmp_path):
    (tmp_path / "page.yaml").write_text(first_block(page, "yaml"), encoding="utf-8")
    assert len(load_sweep([tmp_path / "page.yaml"]).cases) == cases


def test_the_potential_file_example_makes_a_trap(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(first_block("traps.md", "python"), {})
    assert PotentialFile("quartic.nc").span == pytest.approx((70, 40), abs=1)


def test_the_new_term_of_the_code_page_runs():
    written = {}
    exec(textwrap.dedent(first_block("code.md", "python")), written)
    protocol = Protocol(terms=(written["Lattice"](height=lambda time: 0.3 + 0.01 * time, period=8),))
    condensate = Condensate(0.02)
    trap = Trap(Disc(10))
    scene = prepare_scene(condensate, trap, [], protocol=protocol)
    found = run_scene(condensate, trap, scene, 5, protocol=protocol)
    gain = found["energy"].values[-1] - found["energy"].values[0]
    assert gain > 1 and found["work"].values[-1] == pytest.approx(gain, rel=0.01)
    assert found["lattice_height"].values[-1] == pytest.approx(0.35)
