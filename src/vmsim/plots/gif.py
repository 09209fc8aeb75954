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

# How many of a GIF's 256 colours go to each colour map. The last is kept for the red of the domain walls.
_COLOUR_COUNTS = {"gray": 16, style.DENSITY_COLOURS: 99, style.PHASE_COLOURS: 140}


def _palette() -> Image.Image:
    """Choose the GIF's colours. Pillow would spend most on the background, and leave bands in the colour bars."""
    gradients = [mpl.colormaps[name](np.linspace(0, 1, count)) for name, count in _COLOUR_COUNTS.items()]
    red, green, blue, _ = np.vstack([*gradients, mpl.colors.to_rgba(style.RED)]).T
    colours = 255 * np.column_stack([red, green, blue])
    palette = Image.new("P", (1, 1))
    palette.putpalette(colours.astype("uint8").tobytes())
    return palette


class GifWriter(AbstractMovieWriter):
    """Draws the background once, and over it each frame's artists that are marked as `animated`."""

    def setup(self, fig: Figure, outfile: Any, dpi: float | None = None) -> None:
        super().setup(fig, outfile, dpi)
        fig.set_dpi(self.dpi)
        width, height = self.frame_size
        self._renderer = RendererAgg(width, height, self.dpi)
        self._palette = _palette()
        self._frames: list[Image.Image] = []

    def _draw_background(self, moving: list[Artist]) -> None:
        for artist in moving:
            artist.set_visible(False)
        self.fig.draw(self._renderer)
        self._background = self._renderer.copy_from_bbox(self.fig.bbox)
        for artist in moving:
            artist.set_visible(True)

    def grab_frame(self, **_: Any) -> None:
        moving = []
        for panel in self.fig.axes:
            moving += [artist for artist in panel.get_children() if artist.get_animated()]
        if not self._frames:
            self._draw_background(moving)

        self._renderer.restore_region(self._background)
        for artist in sorted(moving, key=Artist.get_zorder):
            artist.draw(self._renderer)
        picture = Image.fromarray(np.asarray(self._renderer.buffer_rgba())).convert("RGB")
        self._frames.append(picture.quantize(palette=self._palette, dither=Image.Dither.NONE))

    def finish(self) -> None:
        first, *rest = self._frames
        milliseconds = 1000 // self.fps
        first.save(self.outfile, format="GIF", save_all=True, append_images=rest, duration=milliseconds, loop=0)
