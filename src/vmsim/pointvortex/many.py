"""The screened model for several molecules and pairs: each as it is alone, plus what they do to each other.

The total phase couples all the vortices as in one condensate. The relative phase couples the domain walls, each a
straight line, through K₀(r/ξ_J). What the cloud's edge adds to that second coupling is left out.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from scipy.integrate import solve_ivp
from scipy.special import k0, k1

from vmsim._support.arrays import Real
from vmsim.condensate import Condensate
from vmsim.pointvortex.hamiltonians import NotApplicableError
from vmsim.pointvortex.screened import Screened
from vmsim.pointvortex.walls.base import along_segment
from vmsim.pointvortex.walls.choice import walls_of
from vmsim.scenes.rules import Couple

MOST_VORTICES = 24
# In ξ: vortices of one component that are closer than this are no points.
_LEAST_APART = 2.0


class ScreenedScene:
    """`couples` cover all the vortices, each with the one first round which the relative phase rises."""

    def __init__(
        self,
        molecule: Screened,
        condensate: Condensate,
        components: np.ndarray,
        charges: np.ndarray,
        couples: Sequence[Couple],
    ) -> None:
        if len(charges) > MOST_VORTICES:
            raise NotApplicableError(f"it follows at most {MOST_VORTICES} vortices")
        if 2 * len(couples) != len(charges):
            raise NotApplicableError("it cannot describe a wall that runs to the cloud's edge")
        self._molecule, self._ends, self._charges, self._components = (
            molecule,
            np.reshape(couples, (-1, 2)),
            charges,
            components,
        )
        self._screening, self._total = condensate.josephson_length, sum(condensate.densities)
        self._reduced = math.prod(condensate.densities) / self._total
        self._walls = walls_of(molecule.geometry, self._screening, None, ribbon=True)
        self._weights = charges * np.take(condensate.densities, components - 1)
        owners = np.argsort(self._ends.ravel()) // 2
        self._others = np.argwhere(owners[:, None] != owners)
        self._windings = charges * (3 - 2 * components)

    def _nearest(self, offsets: Real) -> Real:
        repeat = self._molecule.geometry.repeat
        return offsets - [repeat, 0] * np.round(offsets / repeat) if repeat < math.inf else offsets

    def _screened(self, offsets: Real) -> tuple[Real, Real]:
        """K₀(r/ξ_J) and its gradient."""
        distance = np.maximum(np.linalg.norm(offsets, axis=-1), 1e-9)
        return k0(distance / self._screening), -(k1(distance / self._screening) / (self._screening * distance))[
            ..., None
        ] * offsets

    def _between_vortices(self, places: Real) -> Real:
        i, j = self._others.T
        offsets, points, slopes = places[i] - places[j], np.hstack([places[i], places[j]]), np.zeros_like(places)
        images = (self._walls.total_phase(points, (1, 1)) - self._walls.total_phase(points, (1, -1)))[:, 1:3] / 4
        total = (self._weights[i] * self._weights[j] / self._total)[:, None] * (
            images - offsets / (offsets**2).sum(axis=1)[:, None]
        )
        relative = (
            self._reduced * (self._windings[i] * self._windings[j])[:, None] * self._screened(self._nearest(offsets))[1]
        )
        np.add.at(slopes, i, 2 * np.pi * (total + relative))
        return slopes

    def _between_walls(self, places: Real) -> Real:
        (shares, weights), ends, slopes = along_segment(10), places[self._ends], np.zeros_like(places)
        spans = ends[:, 0] - ends[:, 1]
        points = ends[:, :1] - shares[:, None] * spans[:, None]
        values, gradients = self._screened(self._nearest(points[:, :, None, None] - points))
        apart = (1 - np.eye(len(ends))) * 2 * np.pi * self._reduced / self._screening**2
        stretching = np.einsum("mn,msnt,s,t,nk->mk", apart, values, weights, weights, spans)
        for end, (sign, share) in enumerate(((1, 1 - shares), (-1, shares))):
            moving = np.einsum("mn,msntk,s,t->mk", apart * (spans @ spans.T), gradients, weights * share, weights)
            slopes[self._ends[:, end]] = sign * stretching + moving
        return slopes

    def _own_slopes(self, places: Real, pair: np.ndarray) -> Real:
        """A pair has a molecule's wall, but its total phase attracts where a molecule's repels."""
        offset, points, weights = places[pair[0]] - places[pair[1]], places[pair].reshape(1, 4), self._weights[pair]
        distance = float(np.hypot(*offset))
        pull = (
            self._molecule.potential.slope(distance)
            + 2 * np.pi * (self._reduced + weights[0] ** 2 / self._total) / distance
        )
        walls = np.pi / self._total * self._walls.total_phase(
            points, tuple(weights)
        ) + np.pi * self._reduced * self._walls.relative_phase(points)
        return walls[0, 1:].reshape(2, 2) + np.outer([1, -1], pull * offset / distance)

    def velocities(self, places: Real) -> Real:
        """2π qᵢnᵢ (dXᵢ/dt, dYᵢ/dt) = (∂E/∂Yᵢ, −∂E/∂Xᵢ), at `places` on (vortex, xy)."""
        slopes, own = np.zeros_like(places), np.zeros_like(places)
        if len(self._ends) > 1:
            slopes += self._between_vortices(places) + self._between_walls(places)
        for couple in self._ends:
            if self._components[couple[0]] == self._components[couple[1]]:
                slopes[couple] += self._own_slopes(places, couple)
            else:
                ordered = couple[np.argsort(self._components[couple])]
                own[ordered] = self._charges[couple[0]] * self._molecule.velocities(places[ordered])
        return own + slopes[:, ::-1] * [1, -1] / (2 * np.pi * self._weights[:, None])

    def _margins(self, places: Real) -> dict[str, float]:
        """Each falls through 0 where the model stops, for that reason."""
        ends, crossing = places[self._ends] @ [1, 1j], 1.0
        for (a, b), (c, d) in itertools.combinations(ends, 2):
            sides = [((p - a) / (b - a)).imag for p in (c, d)], [((p - c) / (d - c)).imag for p in (a, b)]
            crossing = min(crossing, max(math.prod(each) for each in sides) + 1e-9)
        alike = np.triu(self._components[:, None] == self._components, 1)
        closest = np.linalg.norm(places[:, None] - places, axis=-1)[alike].min(initial=2 * _LEAST_APART)
        room = self._walls.room(np.ascontiguousarray(places[self._ends].reshape(-1, 4))).min()
        return {"two walls cross": crossing, "two cores meet": closest - _LEAST_APART, "a vortex nears the edge": room}

    def paths(self, start: Real, time: Real) -> tuple[Real, str]:
        """On (vortex, time, xy), NaN from where the model stops; and why it does."""

        def margin(_: float, state: Real) -> float:
            return min(self._margins(state.reshape(-1, 2)).values())

        def reason(places: Real) -> str:
            return min((margins := self._margins(places)), key=lambda why: margins[why])

        if margin(0, start) <= 0:
            raise NotApplicableError(f"at the start, {reason(start)}")
        margin.terminal = True  # type: ignore[attr-defined]
        path = solve_ivp(
            lambda _, state: self.velocities(state.reshape(-1, 2)).ravel(),
            (0, max(time[-1], 1e-9)),
            start.ravel(),
            t_eval=time,
            events=margin,
            rtol=1e-6,
            atol=1e-5,
            max_step=10,
        )
        found = np.full((len(start), len(time), 2), np.nan)
        found[:, : len(path.t)] = path.y.reshape(-1, 2, len(path.t)).transpose(0, 2, 1)
        return found, reason(path.y_events[0][0].reshape(-1, 2)) if len(path.t_events[0]) else ""
