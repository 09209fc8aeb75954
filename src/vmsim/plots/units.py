"""Show a figure's axes in a laboratory's units. Its data stay in ξ and ħ/(μ+ν); only the ticks and labels change."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator, FuncFormatter, Locator, LogLocator, NullFormatter, NullLocator

from vmsim.condensate.laboratory import Scales
from vmsim.plots import style

# For each quantity that the user gave with a unit: that unit as the config spells it, and its size in vmsim's own.
GivenUnits = Mapping[str, tuple[str, float]]


class _RoundWhenScaled(Locator):
    """Puts ticks at the places that are round numbers once they are multiplied by `factor`."""

    def __init__(self, factor: float) -> None:
        self._factor = factor

    def __call__(self) -> Any:
        assert isinstance(self.axis, Axis)
        low, high = sorted(self._factor * end for end in self.axis.get_view_interval())
        is_logarithmic = self.axis.get_scale() == "log"
        locator: Locator
        if is_logarithmic and high > 300 * low:
            locator = LogLocator(subs=(1,))
        elif is_logarithmic and high > 10 * low:
            locator = LogLocator(subs=(1, 2, 5))
        else:
            locator = AutoLocator()
        locator.set_axis(self.axis)
        return np.asarray(locator.tick_values(low, high)) / self._factor


def _scale_ticks(axis: Axis, factor: float) -> None:
    def tick_label(value: float, _position: int) -> str:
        # Adding zero turns −0 into 0.
        scaled = value * factor + 0.0
        return f"{scaled:.6g}".replace("-", "−")

    axis.set_major_locator(_RoundWhenScaled(factor))
    axis.set_major_formatter(FuncFormatter(tick_label))
    axis.set_minor_locator(NullLocator())
    axis.set_minor_formatter(NullFormatter())


def in_laboratory_units(figure: Figure, scales: Scales | None) -> Figure:
    """Convert each axis whose label ends in one of the style's units. Without `scales`, the figure stays as it is."""
    if scales is None:
        return figure
    conversions = {
        style.SPEED_UNIT: ("(µm/ms)", scales.xi_um / scales.time_ms),
        style.RATE_UNIT: ("(rad/ms)", 1 / scales.time_ms),
        style.TIME_UNIT: ("ms", scales.time_ms),
        style.LENGTH_UNIT: ("µm", scales.xi_um),
    }
    for panel in figure.axes:
        for axis in (panel.xaxis, panel.yaxis):
            quantity, _, unit = axis.get_label_text().rpartition(" / ")
            if unit in conversions:
                laboratory_unit, factor = conversions[unit]
                axis.set_label_text(f"{quantity} / {laboratory_unit}")
                _scale_ticks(axis, factor)
    return figure
