"""Groups of pipes whose roughness moves together, by the logarithm of a common factor."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..epanet.codes import HeadlossFormula
from ..epanet.project import Floats, Indices
from ..headloss import EPANET_FLOW_EXPONENT, MANNING_FLOW_EXPONENT, swamee_jain_terms
from ..network import Network

#: The minimum and the maximum factor, and the standard deviation of its logarithm before any test.
_RANGES = {
    HeadlossFormula.HAZEN_WILLIAMS: (0.35, 1.2, 0.25),
    HeadlossFormula.DARCY_WEISBACH: (0.2, 100.0, 1.5),
    HeadlossFormula.CHEZY_MANNING: (0.8, 3.0, 0.25),
}
_SMOOTHEST_C = 150
_MAX_RELATIVE_ROUGHNESS = 0.25  # of the bore
_REYNOLDS_PER_MM = 770  # at 1 m/s and 10 °C


@dataclass(frozen=True, eq=False)
class RoughnessGroups:
    """The groups of pipes that a calibration fits one factor for. ``members`` are the links of each group."""

    network: Network
    members: list[Indices]

    @property
    def spread(self) -> float:
        """The standard deviation of a factor's logarithm before any test."""
        return _RANGES[self.network.formula][2]

    @property
    def rougher(self) -> float:
        """The sign of a change in the logarithm that adds resistance."""
        return -1.0 if self.network.formula is HeadlossFormula.HAZEN_WILLIAMS else 1.0

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and the upper bound of each group's logarithm."""
        network = self.network
        min_factor, max_factor, _ = _RANGES[network.formula]
        with np.errstate(divide="ignore", invalid="ignore"):
            room = {
                HeadlossFormula.HAZEN_WILLIAMS: _SMOOTHEST_C / network.roughness,
                HeadlossFormula.DARCY_WEISBACH: _MAX_RELATIVE_ROUGHNESS * network.bore_mm / network.roughness,
            }.get(network.formula, np.full(len(network.roughness), max_factor))
        highs = np.clip([room[links].min() for links in self.members], 1, max_factor)
        return np.full(len(highs), np.log(min_factor)), np.log(highs)

    def mean(self, values: Floats) -> Floats:
        """Average a value of the links over each group, weighted by length."""
        length_m = self.network.length_m
        return np.array([np.average(values[links], weights=length_m[links]) for links in self.members])

    def resistance(self, log_factors: Floats) -> Floats:
        """Return each group's friction over its original friction. A drop in pressure is nearly linear in these."""
        if self.network.formula is HeadlossFormula.DARCY_WEISBACH:
            rough, viscous = self._swamee_jain_terms
            return (np.log(rough + viscous) / np.log(rough * np.exp(log_factors) + viscous)) ** 2
        is_hazen_williams = self.network.formula is HeadlossFormula.HAZEN_WILLIAMS
        return np.exp((-EPANET_FLOW_EXPONENT if is_hazen_williams else MANNING_FLOW_EXPONENT) * log_factors)

    @cached_property
    def _swamee_jain_terms(self) -> tuple[Floats, Floats]:
        bore_mm = self.mean(self.network.bore_mm)
        rough = np.minimum(self.mean(self.network.roughness) / bore_mm, _MAX_RELATIVE_ROUGHNESS)
        return swamee_jain_terms(rough, _REYNOLDS_PER_MM * bore_mm)
