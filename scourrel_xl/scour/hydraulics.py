"""Flow in a wide rectangular sand-bed channel, in SI units, as Yanmaz (2002) uses it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from scipy import optimize

from scourrel_xl._errors import AnalysisError

GRAVITY = 9.81
_DENSITY = 1.65  # of quartz under water, relative to water
_FROUDE_LIMIT = 0.65  # of the lower regime


@dataclass(frozen=True)
class Channel:
    width: float
    slope: float
    d50: float  # m
    d65: float  # m

    def velocity(self, depth: float) -> float:
        """Engelund's lower-regime velocity. On a plane bed all of the depth goes to grain resistance."""
        shields = depth * self.slope / (_DENSITY * self.d50)
        grain_depth = min((0.06 + 0.4 * shields**2) * _DENSITY * self.d50 / self.slope, depth)
        return math.sqrt(GRAVITY * grain_depth * self.slope) * (
            6 + 5.75 * math.log10(grain_depth / (2 * self.d65))
        )

    def discharge(self, depth: float) -> float:
        return self.width * depth * self.velocity(depth)

    def froude(self, depth: float) -> float:
        return self.velocity(depth) / math.sqrt(GRAVITY * depth)

    def depth_where(self, excess: Callable[[float], float]) -> float:
        """The depth at which a rising function of depth is 0, if the flow there is subcritical."""
        low, high = 2 * self.d65, 500.0
        if not (low < high and excess(low) < 0 < excess(high)):
            raise AnalysisError(
                f"No flow depth up to {high:g} m gives this. Check the inputs and their units."
            )
        depth = float(optimize.brentq(excess, low, high, xtol=1e-12))
        if self.froude(depth) > 1:
            raise AnalysisError(
                f"The flow would be supercritical (Froude number {self.froude(depth):.2f}), far outside "
                "Engelund's lower regime. Find the depth and velocity by another method."
            )
        return depth

    def caution(self, depth: float) -> str:
        if self.froude(depth) <= _FROUDE_LIMIT:
            return ""
        return f"The Froude number is above {_FROUDE_LIMIT}, the limit of Engelund's lower regime."


def choking_ratio(froude: float, loss: float) -> float:
    """The least ratio of opening to channel width that does not choke the flow (Chow 1959)."""
    return math.sqrt(27 * loss**3 * froude**2 / (2 + froude**2) ** 3)
