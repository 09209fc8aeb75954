"""Our numbers beside the paper's, for the cases that it has. These are findings, and neither pass nor fail."""

import pandas as pd

from vmsim.condensate import Condensate
from vmsim.molecule import published
from vmsim.sweep.stages.analyse.tables import escape_separation


def paper_tables(parameters: pd.DataFrame) -> pd.DataFrame:
    """Tables I and II. Table II determines only a + b, since its two lengths are equal."""
    rows = []
    for _, fit in parameters.iterrows():
        if key := published.table_key(Condensate(*fit[["nu", "g12", "asymmetry", "detuning"]])):
            theirs, ours = dict(published.TABLES[key]), dict(fit) | {"a + b": fit["a"] + fit["b"]}
            if "a" in theirs:
                theirs["a + b"] = theirs["a"] + theirs["b"]
            for name, value in theirs.items():
                table = "II" if "a" in theirs else "I"
                rows.append([fit["case"], table, *key, name, value, ours[name], ours.get(f"{name}_error")])
    return pd.DataFrame(rows, columns=["case", "table", "nu", "g12", "parameter", "published", "ours", "ours_error"])


def differences(points: pd.DataFrame, comparison: pd.DataFrame) -> pd.DataFrame:
    """Where the paper's model and the GPE part ways."""
    rows = []
    for case, own in points.groupby("case", sort=False):
        if {"published", "landscape"} <= set(own["model"]):
            saddles = [escape_separation(own[own["model"] == model]) for model in ("published", "landscape")]
            rows.append([case, "Δy of the escape saddle", *(f"{saddle:.2f}" for saddle in saddles)])
    for seed in comparison[comparison["model"] == "published"].dropna(subset="regime_agrees").itertuples():
        start = f"from ({seed.separation_x:g}, {seed.separation_y:g}) about y = {seed.centre_y:g}"
        if not seed.regime_agrees:
            rows.append([seed.case, f"regime {start}", seed.regime, seed.gpe_regime])
        elif pd.notna(seed.period_error):
            rows.append([seed.case, f"period {start}", f"{seed.period:.0f}", f"{seed.gpe_period:.0f}"])
    return pd.DataFrame(rows, columns=["case", "quantity", "paper_model", "gpe"])
