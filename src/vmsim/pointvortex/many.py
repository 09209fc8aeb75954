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
from vmsim.geometry.placement import Vortex, winding_of
from vmsim.pointvortex.hamiltonians import NotApplicableError
from vmsim.pointvortex.screened import Screened
from vmsim.pointvortex.walls.base import along_segment
from vmsim.pointvortex.walls.choice import walls_of
from vmsim.scenes.rules import Couple

MOST_VORTICES = 24
# Vortices of one component that are closer than this, in ξ, cannot be treated as points.
_LEAST_APART = 2.0
# The nodes of an integral along a domain wall.
_NODES = 10


def _sides_product(line: np.ndarray, points: np.ndarray) -> float:
    """Return a number that is negative if the two `points` lie on opposite sides of the `line`. All are complex."""
    start, end = line
    return math.prod(((point - start) / (end - start)).imag for point in points)


class ScreenedScene:
    """The motion of vortices that domain walls join in twos. Its methods take `places` in ξ, on (vortex, xy).

    Args:
        molecule: the model of one molecule in the same geometry.
        condensate: the mixture.
        components: of each vortex, 1 or 2.
        charges: of each vortex, 1 or −1.
        couples: the numbers of the two vortices of each domain wall. The relative phase rises round the first.
    """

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
        self._molecule = molecule
        self._couples = np.reshape(couples, (-1, 2))
        self._charges = charges
        self._components = components
        self._screening = condensate.josephson_length
        self._walls = walls_of(molecule.geometry, self._screening, None, ribbon=True)

        self._total_weight = sum(condensate.densities)
        self._reduced_weight = math.prod(condensate.densities) / self._total_weight
        self._signed_weights = charges * np.take(condensate.densities, components - 1)
        vortices = [Vortex(component, charge, 0, 0) for component, charge in zip(components, charges, strict=True)]
        self._windings = np.array([winding_of(vortex) for vortex in vortices])

        # Every (i, j) of two vortices that belong to different couples.
        couple_of = np.argsort(self._couples.ravel()) // 2
        self._unjoined = np.argwhere(couple_of[:, None] != couple_of)

    def _shortest(self, offsets: Real) -> Real:
        """Return the `offsets`, taken the shorter way round a ribbon."""
        repeat = self._molecule.geometry.repeat
        if repeat == math.inf:
            return offsets
        return offsets - [repeat, 0] * np.round(offsets / repeat)

    def _screened_field(self, offsets: Real) -> tuple[Real, Real]:
        """Return K₀(r/ξ_J) and its gradient."""
        distance = np.maximum(np.linalg.norm(offsets, axis=-1), 1e-9)
        slope_over_distance = -(k1(distance / self._screening) / (self._screening * distance))
        return k0(distance / self._screening), slope_over_distance[..., None] * offsets

    def _slopes_between_vortices(self, places: Real) -> Real:
        """Return the gradient of the energy between the vortices of different couples."""
        i, j = self._unjoined.T
        offsets = places[i] - places[j]

        # The difference between like and unlike weights leaves only the cross term h(rᵢ, rⱼ), four times over.
        points = np.hstack([places[i], places[j]])
        cross_term = self._walls.total_phase(points, (1, 1)).slopes - self._walls.total_phase(points, (1, -1)).slopes
        through_images = cross_term[:, :2] / 4
        direct = offsets / (offsets**2).sum(axis=1)[:, None]
        weights = self._signed_weights[i] * self._signed_weights[j] / self._total_weight
        total_phase = weights[:, None] * (through_images - direct)

        _, gradients = self._screened_field(self._shortest(offsets))
        windings = self._windings[i] * self._windings[j]
        relative_phase = self._reduced_weight * windings[:, None] * gradients

        slopes = np.zeros_like(places)
        np.add.at(slopes, i, 2 * np.pi * (total_phase + relative_phase))
        return slopes

    def _slopes_between_domain_walls(self, places: Real) -> Real:
        """Return the gradient of the energy between the domain walls.

        For two of them, it goes as the scalar product of their spans times the mean of K₀ between their points. In the
        sums, m and n number the domain walls, s and t the points along them, and k the axes.
        """
        shares, weights = along_segment(_NODES)
        first, second = self._couples.T
        spans = places[first] - places[second]
        points = places[first][:, None] - shares[:, None] * spans[:, None]
        values, gradients = self._screened_field(self._shortest(points[:, :, None, None] - points))

        # A domain wall's energy with itself is in V(d) already.
        coupling = (1 - np.eye(len(spans))) * 2 * np.pi * self._reduced_weight / self._screening**2
        by_span = np.einsum("mn,msnt,s,t,nk->mk", coupling, values, weights, weights, spans)

        def by_points(moved_share: Real) -> Real:
            return np.einsum(
                "mn,msntk,s,t->mk", coupling * (spans @ spans.T), gradients, weights * moved_share, weights
            )

        slopes = np.zeros_like(places)
        slopes[first] = by_span + by_points(1 - shares)
        slopes[second] = -by_span + by_points(shares)
        return slopes

    def _slopes_of_pair(self, places: Real, pair: np.ndarray) -> Real:
        """Return the gradient of the own energy of two opposite vortices in one component.

        Such a pair has a molecule's domain wall, but its total phase attracts where a molecule's repels.
        """
        first, second = pair
        offset = places[first] - places[second]
        distance = float(np.hypot(*offset))
        # The first term takes the molecule's repulsion out of V(d), and the second is the pair's attraction.
        logarithm_weight = self._reduced_weight + self._signed_weights[first] ** 2 / self._total_weight
        pull = self._molecule.potential.slope(distance) + 2 * np.pi * logarithm_weight / distance

        points = places[pair].reshape(1, 4)
        total = self._walls.total_phase(points, tuple(self._signed_weights[pair])).times(np.pi / self._total_weight)
        relative = self._walls.relative_phase(points).times(np.pi * self._reduced_weight)
        return (total.slopes + relative.slopes).reshape(2, 2) + np.outer([1, -1], pull * offset / distance)

    def velocities(self, places: Real) -> Real:
        """Return each vortex's velocity, from 2π qᵢnᵢ (dXᵢ/dt, dYᵢ/dt) = (∂E/∂Yᵢ, −∂E/∂Xᵢ)."""
        slopes = np.zeros_like(places)
        if len(self._couples) > 1:
            slopes += self._slopes_between_vortices(places) + self._slopes_between_domain_walls(places)

        of_molecules_alone = np.zeros_like(places)
        for couple in self._couples:
            first, second = couple
            if self._components[first] == self._components[second]:
                slopes[couple] += self._slopes_of_pair(places, couple)
            else:
                by_component = couple[np.argsort(self._components[couple])]
                of_molecules_alone[by_component] = self._charges[first] * self._molecule.velocities(
                    places[by_component]
                )

        turned_clockwise = slopes[:, ::-1] * [1, -1]
        return of_molecules_alone + turned_clockwise / (2 * np.pi * self._signed_weights[:, None])

    def _margins(self, places: Real) -> dict[str, float]:
        """Return each reason why the model may stop, with a number that falls through 0 when it does."""
        domain_walls = places[self._couples] @ [1, 1j]
        uncrossed = 1.0
        for one, other in itertools.combinations(domain_walls, 2):
            # Two lines cross if each has the other's ends on its opposite sides.
            uncrossed = min(uncrossed, max(_sides_product(one, other), _sides_product(other, one)) + 1e-9)

        same_component = np.triu(self._components[:, None] == self._components, 1)
        distances = np.linalg.norm(places[:, None] - places, axis=-1)
        closest = distances[same_component].min(initial=2 * _LEAST_APART)

        room = self._walls.room(np.ascontiguousarray(places[self._couples].reshape(-1, 4))).min()
        return {"two walls cross": uncrossed, "two cores meet": closest - _LEAST_APART, "a vortex nears the edge": room}

    def _reason_to_stop(self, places: Real) -> str:
        margins = self._margins(places)
        return min(margins, key=lambda reason: margins[reason])

    def paths(self, start: Real, time: Real) -> tuple[Real, str]:
        """Follow the vortices from the places `start`.

        Returns:
            Their places on (vortex, time, xy), with NaN from where the model stops. And why it stops, if it does.
        """

        def motion(_: float, state: Real) -> Real:
            return self.velocities(state.reshape(-1, 2)).ravel()

        def margin(_: float, state: Real) -> float:
            return min(self._margins(state.reshape(-1, 2)).values())

        if margin(0, start) <= 0:
            raise NotApplicableError(f"at the start, {self._reason_to_stop(start)}")
        margin.terminal = True  # type: ignore[attr-defined]
        span = (0, max(time[-1], 1e-9))
        path = solve_ivp(motion, span, start.ravel(), t_eval=time, events=margin, rtol=1e-6, atol=1e-5, max_step=10)

        found = np.full((len(start), len(time), 2), np.nan)
        reached = len(path.t)
        found[:, :reached] = path.y.reshape(-1, 2, reached).transpose(0, 2, 1)
        (stops,) = path.y_events
        if len(stops) == 0:
            return found, ""
        return found, self._reason_to_stop(stops[0].reshape(-1, 2))
