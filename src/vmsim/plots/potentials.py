"""V(d): scans, fits and residuals."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vmsim.condensate.setup import Setup
from vmsim.plots import style
from vmsim.plots.legends import Legend
from vmsim.plots.units import in_laboratory_units
from vmsim.pointvortex.potentials import Potential

_MIXTURE = ["nu", "g12", "asymmetry", "detuning"]
_IN_HERTZ = {"nu": "rabi_frequency_hz", "detuning": "detuning_hz"}
_MOST_KEYS = 12


def _level(scan: pd.DataFrame) -> float:
    """The energy of the closest molecule, from which V is measured."""
    return float(scan["energy"].to_numpy()[np.argmin(scan["distance"])]) if len(scan) else np.nan


def potential_figure(
    case: Setup,
    energies: pd.DataFrame,
    fit: pd.Series,
    form: Potential | None,
    published: Potential | None,
) -> Figure:
    """The scans in the fit's box, the fit, the paper's curve and a line of slope σ_J; below, the residuals."""
    figure = style.new_figure(style.COLUMN, 4.3, case)
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[3, 1.2])
    scans = energies[energies["box"] == fit["box"]]
    fitted = scans[scans["method"] == fit["method"]]
    level, d = _level(fitted), np.linspace(0, scans["distance"].max(), 400)
    legend = Legend()
    for method, scan in scans.groupby("method"):
        look: dict[str, Any] = (
            {"color": "black"} if method == "pinned" else {"color": style.BLUE, "mfc": "none", "mew": 0.6}
        )
        legend.add(f"{method} scan", top.plot(scan["distance"], scan["energy"] - level, "o", ms=3, **look))
        if form is not None and method == fit["method"]:
            used = scan[scan["distance"].between(fit["window_start"] - 1e-6, fit["window_stop"] + 1e-6)]
            bottom.plot(used["distance"], used["energy"] - form(used["distance"].to_numpy()), "o", ms=3, **look)
    if form is not None:
        inside = np.linspace(fit["window_start"], fit["window_stop"], 400)
        name = {"logcosh": "log-cosh fit", "gaussian": "Gaussian + line fit"}[fit["form"]]
        top.plot(d, form(d) - level, ":", color=style.PURPLE)
        legend.add(name, top.plot(inside, form(inside) - level, color=style.PURPLE))
    else:
        style.say(bottom, "no fit")
    if published is not None:
        # Its constant belongs to another box or is arbitrary, so it is matched to the scan at d_eq.
        anchor = fit["d_eq"] if form is not None else 0
        shift = fitted["energy"].min() - level - published(anchor)
        legend.add("published", top.plot(d, published(d) + shift, "--", color=style.ORANGE))
    low, high = top.get_ylim()
    run = min(0.35 * d[-1], 0.4 * (high - low) / max(fit["josephson_tension"], 1e-9))
    guide = low + 0.05 * (high - low) + fit["josephson_tension"] * np.array([0, run])
    legend.add(r"slope $\sigma_\mathrm{J}$", top.plot([d[-1] - run, d[-1]], guide, "-.", color=style.GREY))
    if fit["d_eq"] > 0:
        label = rf"$d_\mathrm{{eq}}$ = {case.length(fit['d_eq'], '.2f')}"
        legend.add(label, top.axvline(fit["d_eq"], color=style.GREY, lw=0.5))
    top.set_ylabel(style.ENERGY)
    bottom.axhline(0, color=style.GREY, lw=0.5)
    bottom.set(xlabel=style.DISTANCE, ylabel=r"(scan $-$ fit)$\,/\,W_0$")
    legend.below(figure, 2)
    return figure


def boxes_figure(case: Setup, energies: pd.DataFrame) -> Figure:
    """W(d) in each box, and the same less the flow energy 2π ln L that a larger box takes in."""
    figure = style.new_figure(style.PAGE, 3.2, case)
    panels = raw, shifted = figure.subplots(1, 2)
    method = max(energies["method"].unique(), key=lambda m: energies["box"][energies["method"] == m].nunique())
    scans = energies[energies["method"] == method].groupby("box")
    largest = max(scans.groups)
    legend = Legend()
    for (box, scan), colour, marker in zip(scans, cycle(style.PALETTE), cycle(style.MARKERS)):
        look: dict[str, Any] = {
            "color": colour,
            "marker": marker,
            "ms": 3,
            "mfc": "none",
            "mew": 0.6,
            "lw": 0.6,
        }
        legend.add(f"$L$ = {case.length(box)}", raw.plot(scan["distance"], scan["energy"], **look))
        shifted.plot(
            scan["distance"], scan["energy"] + np.pi * sum(case.condensate.densities) * np.log(largest / box), **look
        )
    raw.set(xlabel=style.DISTANCE, ylabel=r"$W\,/\,W_0$")
    shifted.set(xlabel=style.DISTANCE, ylabel=rf"$W\,/\,W_0+2\pi\ln({largest:g}\,\xi/L)$")
    style.letter(panels, [f"{method} scans", "shifted by the flow energy"])
    legend.below(figure, 6)
    return figure


def _tension_guides(panel: Axes, parameters: pd.DataFrame, setups: dict[str, Setup], legend: Legend) -> None:
    """A line of slope σ_J for each ν, unless there are too many to tell apart."""
    couplings = parameters.drop_duplicates("nu")
    dashes = ["-.", "--", ":"]
    if len(couplings) > len(dashes):
        return
    for (_, fit), dash in zip(couplings.iterrows(), dashes, strict=False):
        slope = fit["josephson_tension"]
        run = min(0.9 * panel.dataLim.x1, max(1.0, panel.dataLim.y1) / max(slope, 1e-9))
        line = panel.plot([0, run], [0, slope * run], color=style.GREY, lw=0.7, ls=dash)
        legend.add(rf"slope $\sigma_\mathrm{{J}}$, {_mixture_name(setups[fit['case']], ['nu'])}", line)


def _mixture_name(setup: Setup, keys: Sequence[str]) -> str:
    """These values of the mixture. A laboratory's begin with the frequencies that they were given as."""
    given = {_IN_HERTZ[key]: setup.parameters[_IN_HERTZ[key]] for key in keys if setup.scales and key in _IN_HERTZ}
    return style.describe(given | {key: getattr(setup.condensate, key) for key in keys}, brief=True)


def all_potentials_figure(
    energies: pd.DataFrame, parameters: pd.DataFrame, forms: list[Potential | None], setups: Sequence[Setup]
) -> Figure:
    """Each parameter set's scan and fit; `forms` has one for each row of `parameters`."""
    figure = style.new_figure(style.PAGE, 3.8)
    panel = figure.subplots()
    legend = Legend()
    by_name = {setup.name: setup for setup in setups}
    looks = zip(cycle(style.PALETTE), cycle(style.MARKERS[:6]))
    repeats = parameters.duplicated(_MIXTURE)
    for (_, fit), form, repeat in zip(parameters.iterrows(), forms, repeats, strict=True):
        if repeat:
            continue
        scan = energies[(energies[["case", "method", "box"]] == fit[["case", "method", "box"]]).all(axis=1)]
        level = _level(scan)
        colour, marker = next(looks)
        marks = panel.plot(scan["distance"], scan["energy"] - level, marker, color=colour, ms=3, mfc="none", mew=0.6)
        if (~repeats).sum() <= _MOST_KEYS:
            legend.add(_mixture_name(by_name[fit["case"]], _MIXTURE), marks)
        if form is not None:
            d = np.linspace(fit["window_start"], fit["window_stop"], 300)
            panel.plot(d, form(d) - level, color=colour)
    _tension_guides(panel, parameters, by_name, legend)
    panel.set(xlabel=style.DISTANCE, ylabel=style.ENERGY, title="symbols: scan; lines: fit")
    legend.below(figure, 3)
    # Only cases of about one healing length can share an axis in µm.
    lengths = [setup.scales.xi_um if setup.scales else np.nan for setup in setups]
    return in_laboratory_units(figure, setups[0].scales if np.ptp(lengths) < 0.005 * lengths[0] else None)
