"""Our numbers beside the paper's, for the cases that it has. These are findings, and neither pass nor fail."""

import pandas as pd

from vmsim.condensate import Condensate
from vmsim.molecule import published
from vmsim.sweep.stages.analyse.tables import escape_separation


def paper_tables(parameters: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each number of the paper's Tables I and II, with our own fit's beside it."""
    rows = []
    for _, fit in parameters.iterrows():
        key = published.table_key(Condensate(fit["nu"], fit["g12"], fit["asymmetry"], fit["detuning"]))
        if key is None:
            continue
        nu, g12 = key
        theirs = dict(published.TABLES[key])
        ours = dict(fit)
        table = "II" if "a" in theirs else "I"
        if table == "II":
            # Its two lengths are equal, so it determines only the sum of the two amplitudes.
            theirs["a + b"] = theirs["a"] + theirs["b"]
            ours["a + b"] = ours["a"] + ours["b"]
        for name, value in theirs.items():
            rows.append([fit["case"], table, nu, g12, name, value, ours[name], ours.get(f"{name}_error")])
    return pd.DataFrame(rows, columns=["case", "table", "nu", "g12", "parameter", "published", "ours", "ours_error"])


def _saddle_rows(points: pd.DataFrame) -> list[list[str]]:
    """Compare the escape saddle of the paper's model with that of the GPE's own landscape."""
    rows = []
    for case, case_points in points.groupby("case", sort=False):
        of_paper = case_points[case_points["model"] == "published"]
        of_gpe = case_points[case_points["model"] == "landscape"]
        if len(of_paper) and len(of_gpe):
            theirs = escape_separation(of_paper)
            ours = escape_separation(of_gpe)
            rows.append([case, "Δy of the escape saddle", f"{theirs:.2f}", f"{ours:.2f}"])
    return rows


def _seed_rows(comparison: pd.DataFrame) -> list[list[str]]:
    """Give each seed's two regimes if they differ, and otherwise its two periods."""
    compared = comparison[comparison["model"] == "published"].dropna(subset="regime_agrees")
    rows = []
    for seed in compared.itertuples():
        start = f"from ({seed.separation_x:g}, {seed.separation_y:g}) about y = {seed.centre_y:g}"
        if not seed.regime_agrees:
            rows.append([seed.case, f"regime {start}", seed.regime, seed.gpe_regime])
        elif pd.notna(seed.period_error):
            rows.append([seed.case, f"period {start}", f"{seed.period:.0f}", f"{seed.gpe_period:.0f}"])
    return rows


def differences(points: pd.DataFrame, comparison: pd.DataFrame) -> pd.DataFrame:
    """Return the paper's model beside the GPE, from the tables of fixed `points` and of the `comparison`."""
    rows = _saddle_rows(points) + _seed_rows(comparison)
    return pd.DataFrame(rows, columns=["case", "quantity", "paper_model", "gpe"])
