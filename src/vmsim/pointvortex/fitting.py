"""Fit the paper's forms of V(d) to a scan."""

import itertools
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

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
# Two log-cosh terms and a constant have five parameters, and their errors take two points more.
_LEAST_POINTS_FOR_TWO_TERMS = 7
# The data determine two terms if each parameter's relative error is below this,
_MOST_RELATIVE_ERROR = 0.5
# and if the logarithms of the two lengths differ by more than this.
_LEAST_LOG_RATIO = 0.2


class FitError(ValueError):
    """The scan cannot determine the form."""


@dataclass(frozen=True)
class Fit:
    """What `fit_potential` finds.

    Attributes:
        potential: the fitted form.
        errors: its parameters' standard errors, from the residuals.
        d_eq: the distance of least energy, in ξ.
        window: the least and the greatest distance of the points that were fitted.
        residuals: their energies less the form's.
        degenerate: whether one log-cosh term was fitted, because the data do not determine two.
    """

    potential: Form
    errors: dict[str, float]
    d_eq: float
    window: tuple[float, float]
    residuals: Real
    degenerate: bool = False


def form_with(parameters: dict[str, float]) -> Form:
    """Return the form that has these `parameters`."""
    return GaussianLinear(**parameters) if "beta" in parameters else LogCosh(**parameters)


def published_potential(condensate: Condensate) -> Form:
    """Return V(d) from the paper's Tables I and II.

    Args:
        condensate: one of the paper's four.

    Returns:
        A function from d in ξ to V in W₀, which also has a `slope`.

    Raises:
        ValueError: for any other condensate.
    """
    key = published.table_key(condensate)
    if key is None:
        raise ValueError(f"the paper has no V(d) for {condensate}, only for (nu, g12) in {list(published.TABLES)}")
    return form_with(published.TABLES[key])


def equilibrium_distance(distance: Real, energy: Real, holds_minimum: bool = False) -> float:
    """Return the distance of the scan's own minimum, which is 0 if the energy rises from the start."""
    lowest = np.argmin(energy)
    if distance[lowest] == distance.max():
        raise FitError(f"the energy still falls where the scan ends, at d = {distance.max():.3g}: scan further")
    if energy[lowest] > energy[np.argmin(distance)] - _LEAST_DEPTH:
        return 0.0
    if holds_minimum:
        return float(distance[lowest])
    return SplinePotential(distance, energy).lowest()


def _standard_errors(model: Callable[..., Real], distance: Real, values: Real, residuals: Real) -> Real:
    """Return the errors of the fitted `values`.

    curve_fit's own covariance drops the directions that the data do not determine, and so hides a degeneracy.
    """
    steps = 1e-6 * (np.abs(values) + 1e-3)
    changes = [model(distance, *(values + step)) - model(distance, *(values - step)) for step in np.diag(steps)]
    scaled_jacobian = np.transpose(changes) / 2
    _, singular_values, directions = np.linalg.svd(scaled_jacobian, full_matrices=False)
    variance = np.sum(residuals**2) / (len(distance) - len(values))
    with np.errstate(divide="ignore", invalid="ignore"):
        return steps * np.sqrt(variance * np.sum((directions.T / singular_values) ** 2, axis=1))


def _least_squares(
    model: Callable[..., Real], distance: Real, energy: Real, start: Sequence[float], bounds: tuple
) -> tuple[list[float], list[float]]:
    """Return the best parameters of `model(distance, *parameters)`, and their errors."""
    with warnings.catch_warnings(action="ignore", category=OptimizeWarning):
        values, _, info, *_ = curve_fit(
            model, distance, energy, start, bounds=bounds, x_scale="jac", max_nfev=500, full_output=True
        )
    errors = _standard_errors(model, distance, values, residuals=info["fvec"])
    return values.tolist(), errors.tolist()


class _LinearFit(NamedTuple):
    misfit: float
    weights: Real
    constant: float


def _linear_fit(terms: list[Real], energy: Real) -> _LinearFit:
    """Return the weighted sum of `terms` and a constant that is closest to `energy`."""
    basis = np.transpose([*terms, np.ones_like(energy)])
    solution, *_ = np.linalg.lstsq(basis, energy)
    misfit = float(np.sum((basis @ solution - energy) ** 2))
    return _LinearFit(misfit, weights=solution[:-1], constant=solution[-1])


def _one_log_cosh(a: float, l_a: float, c: float) -> LogCosh:
    return LogCosh(a=a, l_a=l_a, b=0.0, l_b=l_a, c=c)


def _log_cosh_start(distance: Real, energy: Real, term_count: int) -> list[float]:
    """Return a first guess at each term's weight and length, and then at the constant.

    The form is linear in all but the lengths, so those are tried on a grid.
    """
    lengths = np.geomspace(0.2, 5 * distance.max(), 30)
    terms = {length: _one_log_cosh(a=1, l_a=length, c=0)(distance) for length in lengths}
    trials = {}
    for chosen in itertools.combinations(lengths, term_count):
        trials[chosen] = _linear_fit([terms[length] for length in chosen], energy)
    best_lengths = min(trials, key=lambda chosen: trials[chosen].misfit)
    best = trials[best_lengths]

    start = []
    for weight, length in zip(best.weights, best_lengths, strict=True):
        start += [weight, length]
    return [*start, best.constant]


def _fit_log_cosh_terms(distance: Real, energy: Real, term_count: int) -> tuple[LogCosh, dict[str, float]]:
    """Fit one log-cosh term or two, and return the form with its parameters' errors."""
    form: Callable[..., LogCosh]
    if term_count == 1:
        form = _one_log_cosh
        names = ["a", "l_a", "c"]
    else:
        form = LogCosh
        names = ["a", "l_a", "b", "l_b", "c"]

    def model(d: Real, *parameters: float) -> Real:
        return form(*parameters)(d)

    start = _log_cosh_start(distance, energy, term_count)
    # Only the lengths are bounded, to keep them positive.
    lower_bounds = [0.01 if name in ("l_a", "l_b") else -np.inf for name in names]
    values, errors = _least_squares(model, distance, energy, start, (lower_bounds, np.inf))
    return form(*values), dict(zip(names, errors, strict=True))


def _has_two_distinct_terms(form: LogCosh, errors: dict[str, float]) -> bool:
    names = ("a", "l_a", "b", "l_b")
    determined = all(errors[name] < _MOST_RELATIVE_ERROR * abs(getattr(form, name)) for name in names)
    return determined and abs(np.log(form.l_a / form.l_b)) > _LEAST_LOG_RATIO


def _fit_log_cosh(distance: Real, energy: Real) -> tuple[LogCosh, dict[str, float]]:
    """Fit both terms if the data determine all four of their parameters, and otherwise one."""
    if len(distance) >= _LEAST_POINTS_FOR_TWO_TERMS:
        try:
            form, errors = _fit_log_cosh_terms(distance, energy, term_count=2)
        except RuntimeError:
            pass  # The fit did not converge, as happens when the two terms can stand in for each other.
        else:
            if _has_two_distinct_terms(form, errors):
                return form, errors
    return _fit_log_cosh_terms(distance, energy, term_count=1)


def _fit_gaussian(distance: Real, energy: Real, d_eq: float) -> tuple[GaussianLinear, dict[str, float]]:
    """Fit the form that has its minimum at `d_eq`, and return it with its parameters' errors."""
    # For β above 2 d_eq² the form has a maximum at d_eq. Far below that, α overflows.
    least_beta = d_eq**2 / 200
    greatest_beta = 1.99 * d_eq**2

    def model(d: Real, beta: float, gamma: float, delta: float) -> Real:
        return GaussianLinear(d_eq, beta, gamma, delta)(d)

    # The form is linear in γ and δ, so the first guess tries only β on a grid.
    guesses = []
    for beta in np.geomspace(10 * least_beta, 0.99 * greatest_beta, 40):
        term = model(distance, beta, gamma=1, delta=0)
        trial = _linear_fit([term / term.max()], energy)
        (weight,) = trial.weights
        guesses.append((trial.misfit, [beta, weight / term.max(), trial.constant]))
    _, start = min(guesses)

    bounds = ([least_beta, -np.inf, -np.inf], [greatest_beta, np.inf, np.inf])
    values, errors = _least_squares(model, distance, energy, start, bounds)
    return GaussianLinear(d_eq, *values), dict(zip(["beta", "gamma", "delta"], errors, strict=True))


def fit_potential(
    distance: ArrayLike, energy: ArrayLike, *, window: tuple[float, float] = (0, np.inf), holds_minimum: bool = False
) -> Fit:
    """Fit the paper's form of V(d): α exp(−d²/β) + γd + δ if the scan has an inner minimum, and log-coshes if not.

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
    distances = np.asarray(distance, dtype=float)
    energies = np.asarray(energy, dtype=float)
    if not (np.isfinite(distances).all() and np.isfinite(energies).all()):
        raise FitError("the scan holds values that are not finite")
    least, greatest = window
    inside = (least <= distances) & (distances <= greatest)
    if len(np.unique(distances[inside])) < _LEAST_POINTS:
        raise FitError(f"a fit needs {_LEAST_POINTS} points in its window, and there are {inside.sum()}")

    # The minimum is that of the whole scan, whatever the window.
    d_eq = equilibrium_distance(distances, energies, holds_minimum)
    distances = distances[inside]
    energies = energies[inside]
    potential: Form
    try:
        if d_eq:
            potential, errors = _fit_gaussian(distances, energies, d_eq)
        else:
            potential, errors = _fit_log_cosh(distances, energies)
    except RuntimeError as error:
        raise FitError(f"the fit did not converge: {error}") from error

    return Fit(
        potential,
        errors,
        d_eq,
        window=(float(distances.min()), float(distances.max())),
        residuals=energies - potential(distances),
        degenerate=isinstance(potential, LogCosh) and "b" not in errors,
    )
