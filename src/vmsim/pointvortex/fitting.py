"""Fit the paper's forms of V(d) to a scan."""

import itertools
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeWarning, curve_fit

from vmsim._support.arrays import Real
from vmsim.condensate import Condensate
from vmsim.molecule import published
from vmsim.pointvortex.potentials import GaussianLinear, LogCosh, SplinePotential

Form = LogCosh | GaussianLinear
# A dip shallower than this, in W₀, cannot be told from the grid's ripple.
_LEAST_DEPTH = 1e-3
_LEAST_POINTS = 4


class FitError(ValueError):
    """The scan cannot determine the form."""


@dataclass(frozen=True)
class Fit:
    """`errors` are standard errors from the residuals. `degenerate` says that one log-cosh stands for the pair."""

    potential: Form
    errors: dict[str, float]
    d_eq: float
    window: tuple[float, float]
    residuals: Real
    degenerate: bool = False


def form_with(parameters: dict[str, float]) -> Form:
    return GaussianLinear(**parameters) if "beta" in parameters else LogCosh(**parameters)


def published_potential(condensate: Condensate) -> Form:
    """V(d) from the paper's Tables I and II.

    Args:
        condensate: one of the paper's four.

    Returns:
        A function from d in ξ to V in W₀, which also has a `slope`.

    Raises:
        ValueError: for any other condensate.
    """
    if (key := published.table_key(condensate)) is None:
        raise ValueError(f"the paper has no V(d) for {condensate}, only for (nu, g12) in {list(published.TABLES)}")
    return form_with(published.TABLES[key])


def equilibrium_distance(distance: Real, energy: Real, holds_minimum: bool = False) -> float:
    """The scan's own minimum: 0 if it rises from the start."""
    lowest = np.argmin(energy)
    if distance[lowest] == distance.max():
        raise FitError(f"the energy still falls where the scan ends, at d = {distance.max():.3g}: scan further")
    if energy[lowest] > energy[np.argmin(distance)] - _LEAST_DEPTH:
        return 0.0
    return float(distance[lowest]) if holds_minimum else SplinePotential(distance, energy).lowest()


def _least_squares(
    model: Callable[..., Real], distance: Real, energy: Real, start: Sequence[float], bounds: tuple
) -> tuple[list[float], list[float]]:
    with warnings.catch_warnings(action="ignore", category=OptimizeWarning):
        values, _, info, *_ = curve_fit(
            model, distance, energy, start, bounds=bounds, x_scale="jac", max_nfev=500, full_output=True
        )
    # curve_fit's own covariance drops the directions that the data do not determine, and so hides a degeneracy.
    steps = np.diag(1e-6 * (np.abs(values) + 1e-3))
    scaled = np.transpose([model(distance, *(values + h)) - model(distance, *(values - h)) for h in steps]) / 2
    _, singular, directions = np.linalg.svd(scaled, full_matrices=False)
    variance = np.sum(info["fvec"] ** 2) / (len(distance) - len(values))
    with np.errstate(divide="ignore", invalid="ignore"):
        errors = np.diag(steps) * np.sqrt(variance * np.sum((directions.T / singular) ** 2, axis=1))
    return values.tolist(), errors.tolist()


def _linear_part(terms: list[Real], energy: Real) -> tuple[float, Real]:
    """The misfit and weights of the best sum of `terms` and a constant."""
    basis = np.transpose([*terms, np.ones_like(energy)])
    weights = np.linalg.lstsq(basis, energy)[0]
    return float(np.sum((basis @ weights - energy) ** 2)), weights


def _fit_log_coshes(distance: Real, energy: Real, count: int) -> tuple[LogCosh, dict[str, float]]:
    def form(*values: float) -> LogCosh:
        return LogCosh(*values) if count == 2 else LogCosh(values[0], values[1], 0.0, values[1], values[2])

    lengths = np.geomspace(0.2, 5 * distance.max(), 30)
    terms = {length: LogCosh(1, length, 0, 1, 0)(distance) for length in lengths}
    trials = {
        pair: _linear_part([terms[length] for length in pair], energy)
        for pair in itertools.combinations(lengths, count)
    }
    best = min(trials, key=lambda pair: trials[pair][0])
    *weights, constant = trials[best][1]
    start = [*itertools.chain(*zip(weights, best, strict=True)), constant]
    bounds = ([-np.inf, 0.01] * count + [-np.inf], np.inf)
    values, errors = _least_squares(lambda d, *values: form(*values)(d), distance, energy, start, bounds)
    return form(*values), dict(zip([*["a", "l_a", "b", "l_b"][: 2 * count], "c"], errors, strict=True))


def _fit_log_cosh(distance: Real, energy: Real) -> tuple[LogCosh, dict[str, float]]:
    """Both terms if the data determine all four of their parameters, and otherwise one."""
    if len(distance) > 6:
        try:
            pair, errors = _fit_log_coshes(distance, energy, 2)
        except RuntimeError:
            pass  # It ran along the degenerate valley without end.
        else:
            determined = all(errors[name] < 0.5 * abs(getattr(pair, name)) for name in ("a", "l_a", "b", "l_b"))
            if determined and abs(np.log(pair.l_a / pair.l_b)) > 0.2:
                return pair, errors
    return _fit_log_coshes(distance, energy, 1)


def _fit_gaussian(distance: Real, energy: Real, d_eq: float) -> tuple[GaussianLinear, dict[str, float]]:
    # Above 2 d_eq² the form has a maximum at d_eq; far below, α overflows.
    lowest, highest = d_eq**2 / 200, 1.99 * d_eq**2
    trials = {
        beta: _linear_part([(term := GaussianLinear(d_eq, beta, 1, 0)(distance)) / term.max()], energy)
        for beta in np.geomspace(10 * lowest, 0.99 * highest, 40)
    }
    beta = min(trials, key=lambda beta: trials[beta][0])
    weight, delta = trials[beta][1]
    start = [beta, weight / GaussianLinear(d_eq, beta, 1, 0)(distance).max(), delta]
    bounds = ([lowest, -np.inf, -np.inf], [highest, np.inf, np.inf])
    values, errors = _least_squares(lambda d, *p: GaussianLinear(d_eq, *p)(d), distance, energy, start, bounds)
    return GaussianLinear(d_eq, *values), dict(zip(["beta", "gamma", "delta"], errors, strict=True))


def fit_potential(
    distance: ArrayLike, energy: ArrayLike, *, window: tuple[float, float] = (0, np.inf), holds_minimum: bool = False
) -> Fit:
    """The paper's form of V(d): α exp(−d²/β) + γd + δ if the scan has an inner minimum, and log-coshes if not.

    As in the paper, d_eq is the scan's own minimum, and not a free parameter.

    Args:
        distance: of each point of the scan, in ξ.
        energy: of each point, in W₀.
        window: the least and the greatest distance that are fitted, in ξ.
        holds_minimum: whether d_eq is one of the points, as in a `Relaxation`. Otherwise it is interpolated.

    Returns:
        An object with the fitted `potential`, its parameters' `errors`, `d_eq` and the `residuals`.

    Raises:
        FitError: a ValueError, if the scan cannot determine the form.
    """
    d, w = np.asarray(distance, dtype=float), np.asarray(energy, dtype=float)
    if not (np.isfinite(d).all() and np.isfinite(w).all()):
        raise FitError("the scan holds values that are not finite")
    inside = (window[0] <= d) & (d <= window[1])
    if len(np.unique(d[inside])) < _LEAST_POINTS:
        raise FitError(f"a fit needs {_LEAST_POINTS} points in its window, and there are {inside.sum()}")
    d_eq = equilibrium_distance(d, w, holds_minimum)
    d, w = d[inside], w[inside]
    try:
        potential, errors = _fit_gaussian(d, w, d_eq) if d_eq else _fit_log_cosh(d, w)
    except RuntimeError as error:
        raise FitError(f"the fit did not converge: {error}") from error
    degenerate = isinstance(potential, LogCosh) and "b" not in errors
    return Fit(potential, errors, d_eq, (float(d.min()), float(d.max())), w - potential(d), degenerate)
