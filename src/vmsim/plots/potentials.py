"""V(d): scans, fits and residuals."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vmsim._support.arrays import Real
from vmsim.condensate.laboratory import Scales
from vmsim.condensate.setup import Setup
from vmsim.plots import style
from vmsim.plots.legends import Legend
from vmsim.plots.units import in_laboratory_units
from vmsim.pointvortex.potentials import Potential

_MIXTURE = ["nu", "g12", "asymmetry", "detuning"]
# The columns that tell one scan from another.
_SCAN_COLUMNS = ["case", "method", "box"]
# The parameters that a laboratory gives in place of these ratios.
_IN_HERTZ = {"nu": "rabi_frequency_hz", "detuning": "detuning_hz"}
_FIT_NAMES = {"logcosh": "log-cosh fit", "gaussian": "Gaussian + line fit"}
_MOST_LEGEND_ENTRIES = 12
_CURVE_POINTS = 400
# A table rounds the ends of the fit's window by less than this, in ξ.
_WINDOW_ROUNDING = 1e-6
# A slope is taken to be at least this, so that one can divide by it.
_LEAST_SLOPE = 1e-9
# Cases can share an axis in µm if their healing lengths differ by less than this share.
_SAME_HEALING_LENGTH = 0.005


def _zero_level(scan: pd.DataFrame) -> float:
    """Return the energy of the smallest molecule, from which V is measured."""
    if not len(scan):
        return np.nan
    smallest = np.argmin(scan["distance"])
    return float(scan["energy"].iloc[smallest])


def _scan_look(method: str) -> dict[str, Any]:
    if method == "pinned":
        return {"color": "black", "ms": 3}
    return {"color": style.BLUE, "ms": 3, "mfc": "none", "mew": 0.6}


def _draw_fit(panel: Axes, fit: pd.Series, form: Potential, d: Real, level: float, legend: Legend) -> None:
    """Draw the fitted form: solid in the fit's window, and dotted beyond it."""
    window = np.linspace(fit["window_start"], fit["window_stop"], _CURVE_POINTS)
    panel.plot(d, form(d) - level, ":", color=style.PURPLE)
    legend.add(_FIT_NAMES[fit["form"]], panel.plot(window, form(window) - level, color=style.PURPLE))


def _draw_residuals(panel: Axes, scan: pd.DataFrame, fit: pd.Series, form: Potential) -> None:
    in_window = scan["distance"].between(fit["window_start"] - _WINDOW_ROUNDING, fit["window_stop"] + _WINDOW_ROUNDING)
    points = scan[in_window]
    residuals = points["energy"] - form(points["distance"].to_numpy())
    panel.plot(points["distance"], residuals, "o", **_scan_look(fit["method"]))


def _draw_tension_guide(panel: Axes, tension: float, right: float, legend: Legend) -> None:
    """Draw a short line of slope σ_J in the panel's lower right corner, which ends at the distance `right`."""
    bottom, top = panel.get_ylim()
    height = top - bottom
    length = min(0.35 * right, 0.4 * height / max(tension, _LEAST_SLOPE))
    start = bottom + 0.05 * height
    line = panel.plot([right - length, right], [start, start + tension * length], "-.", color=style.GREY)
    legend.add(r"slope $\sigma_\mathrm{J}$", line)


def potential_figure(
    case: Setup,
    energies: pd.DataFrame,
    fit: pd.Series,
    form: Potential | None,
    published: Potential | None,
) -> Figure:
    """Draw the scans in the fit's box, the fit, the paper's curve and a line of slope σ_J; below, the residuals.

    `form` is None if there is no fit, and `published` is None if the paper lacks this case.
    """
    figure = style.new_figure(style.COLUMN, 4.3, case)
    energy_panel, residual_panel = figure.subplots(2, sharex=True, height_ratios=[3, 1.2])
    scans = energies[energies["box"] == fit["box"]]
    fitted_scan = scans[scans["method"] == fit["method"]]
    level = _zero_level(fitted_scan)
    d = np.linspace(0, scans["distance"].max(), _CURVE_POINTS)

    legend = Legend()
    for method, scan in scans.groupby("method"):
        marks = energy_panel.plot(scan["distance"], scan["energy"] - level, "o", **_scan_look(method))
        legend.add(f"{method} scan", marks)
    if form is not None:
        _draw_fit(energy_panel, fit, form, d, level, legend)
        _draw_residuals(residual_panel, fitted_scan, fit, form)
    else:
        style.say(residual_panel, "no fit")
    if published is not None:
        # The paper's constant belongs to another box or is arbitrary, so its curve is matched to the scan at d_eq.
        anchor = fit["d_eq"] if form is not None else 0
        shift = fitted_scan["energy"].min() - level - published(anchor)
        legend.add("published", energy_panel.plot(d, published(d) + shift, "--", color=style.ORANGE))
    _draw_tension_guide(energy_panel, fit["josephson_tension"], d[-1], legend)
    if fit["d_eq"] > 0:
        label = rf"$d_\mathrm{{eq}}$ = {case.length(fit['d_eq'], '.2f')}"
        legend.add(label, energy_panel.axvline(fit["d_eq"], color=style.GREY, lw=0.5))

    energy_panel.set_ylabel(style.ENERGY)
    residual_panel.axhline(0, color=style.GREY, lw=0.5)
    residual_panel.set(xlabel=style.DISTANCE, ylabel=r"(scan $-$ fit)$\,/\,W_0$")
    legend.below(figure, columns=2)
    return figure


def boxes_figure(case: Setup, energies: pd.DataFrame) -> Figure:
    """Draw W(d) in each box, and the same less the flow energy 2π ln L that a larger box takes in.

    It shows the method that was scanned in the most boxes.
    """
    box_counts = energies.groupby("method", sort=False)["box"].nunique()
    method = box_counts.idxmax()
    scans = energies[energies["method"] == method].groupby("box")
    largest_box = max(scans.groups)

    figure = style.new_figure(style.PAGE, 3.2, case)
    raw_panel, shifted_panel = figure.subplots(1, 2)
    legend = Legend()
    for (box, scan), colour, marker in zip(scans, cycle(style.PALETTE), cycle(style.MARKERS)):
        look: dict[str, Any] = {"color": colour, "marker": marker, "ms": 3, "mfc": "none", "mew": 0.6, "lw": 0.6}
        legend.add(f"$L$ = {case.length(box)}", raw_panel.plot(scan["distance"], scan["energy"], **look))
        flow_energy = np.pi * sum(case.condensate.densities) * np.log(largest_box / box)
        shifted_panel.plot(scan["distance"], scan["energy"] + flow_energy, **look)

    raw_panel.set(xlabel=style.DISTANCE, ylabel=r"$W\,/\,W_0$")
    shifted_panel.set(xlabel=style.DISTANCE, ylabel=rf"$W\,/\,W_0+2\pi\ln({largest_box:g}\,\xi/L)$")
    style.letter([raw_panel, shifted_panel], [f"{method} scans", "shifted by the flow energy"])
    legend.below(figure, columns=6)
    return figure


def _mixture_name(setup: Setup, keys: Sequence[str]) -> str:
    """Describe these values of the mixture. A laboratory's case first gives those that it has in hertz."""
    values = {}
    for key in keys:
        if setup.scales and key in _IN_HERTZ:
            values[_IN_HERTZ[key]] = setup.parameters[_IN_HERTZ[key]]
    for key in keys:
        values[key] = getattr(setup.condensate, key)
    return style.describe(values, brief=True)


def _draw_tension_guides(panel: Axes, parameters: pd.DataFrame, setups: dict[str, Setup], legend: Legend) -> None:
    """Draw a line of slope σ_J for each ν, unless there are too many to tell apart."""
    couplings = parameters.drop_duplicates("nu")
    line_styles = ["-.", "--", ":"]
    if len(couplings) > len(line_styles):
        return
    for (_, fit), dashes in zip(couplings.iterrows(), line_styles, strict=False):
        slope = fit["josephson_tension"]
        # The line ends before it leaves the data, at the right or at the top.
        length = min(0.9 * panel.dataLim.x1, max(1.0, panel.dataLim.y1) / max(slope, _LEAST_SLOPE))
        line = panel.plot([0, length], [0, slope * length], color=style.GREY, lw=0.7, ls=dashes)
        coupling = _mixture_name(setups[fit["case"]], ["nu"])
        legend.add(rf"slope $\sigma_\mathrm{{J}}$, {coupling}", line)


def _shared_scales(setups: Sequence[Setup]) -> Scales | None:
    """Return the laboratory's scales, if every case has some and all have about the same healing length."""
    healing_lengths = [setup.scales.xi_um for setup in setups if setup.scales]
    if len(healing_lengths) == len(setups) and np.ptp(healing_lengths) < _SAME_HEALING_LENGTH * healing_lengths[0]:
        return setups[0].scales
    return None


def all_potentials_figure(
    energies: pd.DataFrame, parameters: pd.DataFrame, forms: list[Potential | None], setups: Sequence[Setup]
) -> Figure:
    """Draw each mixture's scan and fit. `forms` has the fitted form, or None, for each row of `parameters`."""
    figure = style.new_figure(style.PAGE, 3.8)
    panel = figure.subplots()
    legend = Legend()
    setup_of = {setup.name: setup for setup in setups}
    looks = zip(cycle(style.PALETTE), cycle(style.PAIRED_MARKERS))
    repeats = parameters.duplicated(_MIXTURE)
    mixture_count = (~repeats).sum()

    for (_, fit), form, is_repeat in zip(parameters.iterrows(), forms, repeats, strict=True):
        if is_repeat:
            continue
        scan = energies[(energies[_SCAN_COLUMNS] == fit[_SCAN_COLUMNS]).all(axis=1)]
        level = _zero_level(scan)
        colour, marker = next(looks)
        marks = panel.plot(scan["distance"], scan["energy"] - level, marker, color=colour, ms=3, mfc="none", mew=0.6)
        if mixture_count <= _MOST_LEGEND_ENTRIES:
            legend.add(_mixture_name(setup_of[fit["case"]], _MIXTURE), marks)
        if form is not None:
            d = np.linspace(fit["window_start"], fit["window_stop"], 300)
            panel.plot(d, form(d) - level, color=colour)
    _draw_tension_guides(panel, parameters, setup_of, legend)

    panel.set(xlabel=style.DISTANCE, ylabel=style.ENERGY, title="symbols: scan; lines: fit")
    legend.below(figure, columns=3)
    return in_laboratory_units(figure, _shared_scales(setups))
