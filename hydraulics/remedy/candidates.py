"""The sizes that each pipe could be replaced with, and what they would do to its friction."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..epanet.codes import HeadlossFormula
from ..epanet.project import Floats, Indices
from ..headloss import relative_resistance, swamee_jain_terms
from ..network import Network
from ..sizes import PipeSizes

#: A set of replacements: for each replaced pipe, the index of its new size.
Design = dict[int, int]

NEW_ROUGHNESS = {
    HeadlossFormula.HAZEN_WILLIAMS: 140.0,
    HeadlossFormula.DARCY_WEISBACH: 0.1,
    HeadlossFormula.CHEZY_MANNING: 0.011,
}
_TYPICAL_LPS = 15.0
#: A new pipe may be a little narrower than a rough old one, if it still loses clearly less.
_MIN_BORE_SHARE, _MAX_FRICTION_SHARE = 0.9, 0.9


def _friction(formula: HeadlossFormula, bore_mm: Floats, roughness: Floats | float) -> Floats:
    """Return figures in proportion to the friction per metre. Darcy-Weisbach's is taken at a typical flow."""
    if formula is not HeadlossFormula.DARCY_WEISBACH:
        return relative_resistance(formula, bore_mm, roughness)
    reynolds = 4 * _TYPICAL_LPS / np.pi / bore_mm / 1.3e-6
    rough, viscous = swamee_jain_terms(roughness / bore_mm, reynolds)
    return bore_mm**-5 / np.log10(np.minimum(rough + viscous, 0.5)) ** 2


@dataclass(frozen=True, eq=False)
class CandidateSizes:
    """The sizes that would improve each pipe of a network, and their prices.

    Pipes are counted as the user has them, however they are split at their hydrants. ``roughness`` is that of a
    new pipe.
    """

    network: Network
    sizes: PipeSizes
    roughness: float

    @cached_property
    def pieces(self) -> list[list[int]]:
        """The links of each pipe."""
        return list(self.network.pieces_by_pipe().values())

    @cached_property
    def pipe_of(self) -> Indices:
        """The pipe of each link, or -1 for a link that is not a pipe."""
        pipes = np.full(len(self.network.link_ids), -1)
        for pipe, links in enumerate(self.pieces):
            pipes[links] = pipe
        return pipes

    @cached_property
    def length_m(self) -> Floats:
        """The length of each pipe."""
        return np.bincount(self.pipe_of + 1, self.network.length_m)[1:].astype(float)

    @cached_property
    def friction(self) -> Floats:
        """The share of today's friction for each pipe and size, or NaN for a size that is no improvement."""
        network = self.network
        firsts = [links[0] for links in self.pieces]
        old = _friction(network.formula, network.bore_mm[firsts], network.roughness[firsts])
        share = _friction(network.formula, self.sizes.bore_mm, self.roughness) / old[:, None]
        is_wide = self.sizes.bore_mm >= _MIN_BORE_SHARE * network.bore_mm[firsts, None]
        return np.where(is_wide & (share <= _MAX_FRICTION_SHARE), share, np.nan)

    @cached_property
    def _sizes_by_pipe(self) -> list[list[int]]:
        return [np.flatnonzero(is_better).tolist() for is_better in np.isfinite(self.friction)]

    def of(self, pipe: int) -> list[int]:
        """List the sizes that would improve a pipe, the narrowest first."""
        return self._sizes_by_pipe[pipe]

    def price(self, pipe: int, size: int | None) -> float:
        """Return the price of replacing a pipe with a size. None leaves the pipe as it is."""
        return 0.0 if size is None else float(self.length_m[pipe] * self.sizes.price[size])

    def cost(self, design: Design) -> float:
        """Return the price of all the replacements in a design."""
        return sum(self.price(*work) for work in design.items())
