"""Write an animation of the fields as a GIF, redrawing only what moves."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.animation import AbstractMovieWriter
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from PIL import Image

from vmsim.plots import style


def _palette() -> Image.Image:
    """A GIF has 256 colours. Left to choose, Pillow spends most on the background, and bands the colour bars."""
    shares = {"gray": 16, style.DENSITY_COLOURS: 99, style.PHASE_COLOURS: 140}
    colours = [mpl.colormaps[name](np.linspace(0, 1, count)) for name, count in shares.items()]
    palette = Image.new("P", (1, 1))
    palette.putpalette((255 * np.vstack([*colours, mpl.colors.to_rgba(style.RED)])[:, :3]).astype("uint8").tobytes())
    return palette


class GifWriter(AbstractMovieWriter):
    """What moves must be marked as `animated`."""

    def setup(self, fig: Figure, outfile: Any, dpi: float | None = None) -> None:
        super().setup(fig, outfile, dpi)
        fig.set_dpi(self.dpi)
        self._renderer, self._palette = RendererAgg(*self.frame_size, self.dpi), _palette()
        self._frames: list[Image.Image] = []

    def _draw_background(self, moving: list[Artist]) -> None:
        for artist in moving:
            artist.set_visible(False)
        self.fig.draw(self._renderer)
        self._background = self._renderer.copy_from_bbox(self.fig.bbox)
        for artist in moving:
            artist.set_visible(True)

    def grab_frame(self, **_: Any) -> None:
        moving = [artist for panel in self.fig.axes for artist in panel.get_children() if artist.get_animated()]
        if not self._frames:
            self._draw_background(moving)
        self._renderer.restore_region(self._background)
        for artist in sorted(moving, key=Artist.get_zorder):
            artist.draw(self._renderer)
        picture = Image.fromarray(np.asarray(self._renderer.buffer_rgba())).convert("RGB")
        self._frames.append(picture.quantize(palette=self._palette, dither=Image.Dither.NONE))

    def finish(self) -> None:
        first, *rest = self._frames
        first.save(self.outfile, format="GIF", save_all=True, append_images=rest, duration=1000 // self.fps, loop=0)
