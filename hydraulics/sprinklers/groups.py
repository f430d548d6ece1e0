"""Groups of pipes that share a size. A choice of sizes has, for each group, an index into the list of sizes."""

from functools import cached_property

import numpy as np

from ..epanet.project import Floats, Indices, Mask
from ..sizes import PipeSizes
from .system import SprinklerSystem

TRICKLE_LPS = 1e-3


class SizeGroups:
    """A system's pipes in groups that share a size. A group that is not ``in_use`` keeps its bores."""

    def __init__(self, system: SprinklerSystem, sizes: PipeSizes) -> None:
        self.system, self.sizes = system, sizes
        self.of_pipe: Indices = np.unique(system.groups, return_inverse=True)[1]
        self.count, self.last = int(self.of_pipe.max()) + 1, len(sizes.bore_mm) - 1
        self.in_use: Mask = np.ones(self.count, bool)

    def built(self, chosen: Indices) -> SprinklerSystem:
        """Return the system with the chosen sizes."""
        bore_mm = self.sizes.bore_mm[chosen[self.of_pipe]]
        return self.system.with_bores(np.where(self.in_use[self.of_pipe], bore_mm, self.system.bore_mm))

    def total(self, values: Floats) -> Floats:
        """Sum a value of the pipes over each group."""
        return np.bincount(self.of_pipe, values).astype(float)

    def greatest(self, values: Floats) -> Floats:
        """Return the greatest value of each group's pipes, and at least 0."""
        maxima = np.zeros(self.count)
        np.maximum.at(maxima, self.of_pipe, values)
        return maxima

    def at_least(self, bore_mm: Floats) -> Indices:
        """Choose the smallest sizes that give each pipe this bore, or the largest that there is."""
        return np.minimum(np.searchsorted(self.sizes.bore_mm, self.greatest(bore_mm) * (1 - 1e-6)), self.last)

    def cost(self, chosen: Indices) -> Floats:
        """Return the price of each group in the chosen sizes."""
        return self.total(self.system.length_m) * self.sizes.price[chosen] * self.in_use

    @cached_property
    def _feeds(self) -> Indices:
        """The pairs of a group and one that it feeds, as two rows. Only a tree has any."""
        chains = self.system.chains
        if len(chains.pipes) != len(self.system.node_ids) - 1:
            return np.empty((2, 0), np.intp)
        into = np.full(len(self.system.node_ids), -1)
        into[chains.end] = self.of_pipe[chains.pipes]
        pairs = np.column_stack((into[chains.start], self.of_pipe[chains.pipes]))
        return np.unique(pairs[(pairs[:, 0] >= 0) & self.in_use[pairs].all(axis=1)], axis=0).T

    def tapered(self, chosen: Indices) -> Indices:
        """Widen groups until no pipe of a tree is narrower than one that it feeds."""
        chosen, (upper, lower) = chosen.copy(), self._feeds
        while (chosen[upper] < chosen[lower]).any():
            np.maximum.at(chosen, upper, chosen[lower])
        return chosen

    def moved(self, chosen: Indices, group: int, step: int) -> Indices:
        """Move one group a size up or down, with those that must follow to keep the taper."""
        chosen, (upper, lower) = chosen.copy(), self._feeds
        chosen[group] = min(max(chosen[group] + step, 0), self.last)
        while step < 0 and (chosen[upper] < chosen[lower]).any():
            np.minimum.at(chosen, lower, chosen[upper])
        return self.tapered(chosen)
