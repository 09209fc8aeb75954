"""The twisted RP² box, in which V(d) is measured."""

from functools import cached_property

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.geometry.cells import cell_count
from vmsim.geometry.trap import DEFAULT_SPACING
from vmsim.gpe.domains import transforms, waves
from vmsim.gpe.domains.base import Domain, screened_vortex
from vmsim.gpe.domains.transforms import ROW_PADDING, Workspace


class TwistedBox(Domain):
    """A square with ψ(−r) = −ψ(r) on its edge, which stands in for the infinite plane.

    The part of ψ that is odd under r → −r takes cosine modes, and the even part sine modes. One cosine transform
    serves both, if the white cells of a chequerboard hold −ψ(−r): that turns the sine modes into cosine modes which
    the odd part leaves empty.

    Args:
        side: its length, in ξ.
        spacing: the largest distance between grid points, in ξ.
    """

    def __init__(self, side: float, *, spacing: float = DEFAULT_SPACING) -> None:
        cells = cell_count(side, spacing)
        super().__init__(side, side, (cells, cells))
        self._is_black = np.add.outer(np.arange(cells), np.arange(cells)) % 2 == 0
        signs = np.where(self._is_black, 1, -1)

        # One pass both puts −ψ(−r) on the white cells and brings the rows and columns into Makhoul's order.
        order = transforms.makhoul_order(cells)
        reordered = np.ix_(order, order)
        flat_indices = np.arange(cells**2).reshape(self.shape)
        sources = np.where(self._is_black, flat_indices, flat_indices[::-1, ::-1])[reordered]
        self._shuffle = (sources.astype("uint32"), signs[reordered].astype("float32"))

        # The way back reads from the workspace, whose rows are padded.
        targets = sources.argsort(axis=None).reshape(self.shape)
        padded_targets = targets + targets // cells * ROW_PADDING
        self._unshuffle = (padded_targets.astype("uint32"), signs.astype("float32"))

        self._mixing = transforms.cosine_mixing(cells)
        self._unmixing = self._mixing.inverse

    @cached_property
    def kinetic(self) -> Real:
        cells = len(self.x)
        cosine_k2 = (np.pi / self.width * np.arange(cells)) ** 2
        sine_k2 = (np.pi / self.width * np.arange(cells, 0, -1)) ** 2
        return 0.5 * np.where(self._is_black, np.add.outer(sine_k2, sine_k2), np.add.outer(cosine_k2, cosine_k2))

    def _to_modes(self, field: Complex, modes: Complex, work: Workspace) -> None:
        transforms.gather(field.ravel(), work.rows, *self._shuffle)
        work.forward.execute()
        transforms.mix_columns(work.rows, self._mixing.sources, self._mixing.matrices)
        transforms.mix_rows(work.rows, modes, *self._mixing)

    def _from_modes(self, modes: Complex, field: Complex, work: Workspace) -> None:
        transforms.mix_rows(modes, work.rows, *self._unmixing)
        transforms.mix_columns(work.rows, self._unmixing.sources, self._unmixing.matrices)
        work.backward.execute()
        transforms.gather(work.rows.ravel(), field, *self._unshuffle)

    def padded(self, field: Complex, cells: int) -> Complex:
        wide = np.hstack([-field[::-1, -cells:], field, -field[::-1, :cells]])
        return np.vstack([-wide[-cells:, ::-1], wide, -wide[:cells, ::-1]])

    def _envelope_waves(self, cutoff: float, odd: bool) -> tuple[waves.Waves, waves.Waves]:
        standing_waves = waves.sines if odd else waves.cosines
        along_a_side = standing_waves(self.x, self.width, cutoff)
        return along_a_side, along_a_side

    def vortex_field(self, condensate: Condensate, vortex: complex, other: complex) -> Complex:
        from_edge = self.width / 2 - np.maximum(np.abs(self.x), np.abs(self.y[:, None]))
        return screened_vortex(condensate, self.z, vortex, other, from_edge)
