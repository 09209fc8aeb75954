"""The same shot in XMDS2, the usual tool for the truncated Wigner method: RK4 in the interaction picture."""

import subprocess
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vmsim import Condensate
from vmsim.gpe import Trap

_STEPS = 2000
# A step is too long if it loses this share of the atoms in 1,000 units of time.
_MOST_LOSS = 0.01
_SCRIPT = """<?xml version="1.0" encoding="UTF-8"?>
<simulation xmds-version="2">
  <name>shot</name>
  <features>
    <fftw plan="measure"/>
    <auto_vectorise/>
    <validation kind="run-time"/>
    <arguments><argument name="duration" type="real" default_value="1"/></arguments>
  </features>
  <geometry>
    <propagation_dimension>t</propagation_dimension>
    <transverse_dimensions>
      <dimension name="y" lattice="{rows}" domain="({bottom!r}, {top!r})"/>
      <dimension name="x" lattice="{columns}" domain="({left!r}, {right!r})"/>
    </transverse_dimensions>
  </geometry>
  <vector name="trap" type="real">
    <components>U</components>
    <initialisation kind="hdf5"><filename>start.h5</filename></initialisation>
  </vector>
  <vector name="fields" type="complex">
    <components>a b</components>
    <initialisation kind="hdf5"><filename>start.h5</filename></initialisation>
  </vector>
  <sequence>
    <integrate algorithm="RK4" interval="duration" steps="{steps}">
      <samples>1</samples>
      <operators>
        <operator kind="ip" constant="yes" type="imaginary">
          <operator_names>T</operator_names>
          <![CDATA[ T = -0.5*i*(kx*kx + ky*ky); ]]>
        </operator>
        <integration_vectors>fields</integration_vectors>
        <dependencies>trap</dependencies>
        <![CDATA[
          da_dt = T[a] - i*((U - {mu!r} + {g!r}*mod2(a) + {g12!r}*mod2(b))*a - {nu!r}*b);
          db_dt = T[b] - i*((U - {mu!r} + {g!r}*mod2(b) + {g12!r}*mod2(a))*b - {nu!r}*a);
        ]]>
      </operators>
    </integrate>
  </sequence>
  <output format="hdf5">
    <sampling_group basis="y(0) x(0)" initial_sample="yes">
      <moments>N</moments>
      <dependencies>fields</dependencies>
      <![CDATA[ N = mod2(a) + mod2(b); ]]>
    </sampling_group>
  </output>
</simulation>
"""


class Cost(NamedTuple):
    """What 1,000 units of time take: the seconds, and the share of the atoms that is lost."""

    seconds: float
    loss: float


class Xmds:
    """An XMDS2 program that steps `fields` of equal components. It is compiled in `folder`."""

    def __init__(self, condensate: Condensate, trap: Trap, fields: np.ndarray, folder: Path) -> None:
        import h5py

        psi_1, psi_2 = fields
        with h5py.File(folder / "start.h5", "w") as file:
            file.update({"x": trap.x, "y": trap.y, "U": trap.potential})
            file.update({"aR": psi_1.real, "aI": psi_1.imag, "bR": psi_2.real, "bI": psi_2.imag})

        rows, columns = trap.shape
        left = float(trap.x[0])
        bottom = float(trap.y[0])
        script = _SCRIPT.format(
            rows=rows,
            columns=columns,
            left=left,
            right=left + trap.length,
            bottom=bottom,
            top=bottom + trap.width,
            steps=_STEPS,
            mu=1 - condensate.rabi,
            g=condensate.self_interaction,
            g12=condensate.cross_interaction,
            nu=condensate.rabi,
        )
        (folder / "shot.xmds").write_text(script)
        subprocess.run(["xmds2", "shot.xmds"], cwd=folder, check=True, capture_output=True)
        self._folder = folder

    def run(self, dt: float) -> Cost:
        """Run it with steps of `dt`, and return its cost, scaled to 1,000 units of time."""
        import h5py

        duration = dt * _STEPS
        start = time.perf_counter()
        subprocess.run(["./shot", f"--duration={duration}"], cwd=self._folder, capture_output=True, check=False)
        seconds = time.perf_counter() - start

        with h5py.File(self._folder / "shot.h5") as file:
            atoms_before, atoms_after = file["1/N"][:]
        scale = 1000 / duration
        return Cost(seconds=seconds * scale, loss=abs(atoms_after / atoms_before - 1) * scale)

    def longest_step(self) -> float:
        """Return the longest step at which it neither blows up nor loses too many atoms."""
        for dt in 0.3 * 0.92 ** np.arange(30):
            if self.run(dt).loss < _MOST_LOSS:
                return dt
        raise RuntimeError("XMDS2 lost too many atoms at every step that was tried")
