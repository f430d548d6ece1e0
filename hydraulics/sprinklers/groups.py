"""Pipes that share a size. A choice of sizes has, for each group, a place in the list of sizes."""

from functools import cached_property

import numpy as np

from ..epanet.project import Floats, Indices, Mask
from ..sizes import Sizes
from .system import System

TRICKLE_LPS = 1e-3


class SizeGroups:
    """A group that is not ``in_use`` keeps its bores."""

    def __init__(self, system: System, sizes: Sizes) -> None:
        self.system, self.sizes = system, sizes
        self.of_pipe: Indices = np.unique(system.groups, return_inverse=True)[1]
        self.count, self.last = int(self.of_pipe.max()) + 1, len(sizes.bore_mm) - 1
        self.in_use: Mask = np.ones(self.count, bool)

    def built(self, chosen: Indices) -> System:
        return self.system.with_bores(
            np.where(self.in_use[self.of_pipe], self.sizes.bore_mm[chosen[self.of_pipe]], self.system.bore_mm)
        )

    def total(self, values: Floats) -> Floats:
        return np.bincount(self.of_pipe, values).astype(float)

    def greatest(self, values: Floats) -> Floats:
        found = np.zeros(self.count)
        np.maximum.at(found, self.of_pipe, values)
        return found

    def at_least(self, bore_mm: Floats) -> Indices:
        """The least sizes that give each pipe this bore, or the largest there is."""
        return np.minimum(np.searchsorted(self.sizes.bore_mm, self.greatest(bore_mm) * (1 - 1e-6)), self.last)

    def cost(self, chosen: Indices) -> Floats:
        return self.total(self.system.length_m) * self.sizes.price[chosen] * self.in_use

    @cached_property
    def _feeds(self) -> Indices:
        """In a tree, each pair of a group and one that it feeds."""
        chains = self.system.chains
        if len(chains.pipes) != len(self.system.node_ids) - 1:
            return np.empty((2, 0), np.intp)
        into = np.full(len(self.system.node_ids), -1)
        into[chains.end] = self.of_pipe[chains.pipes]
        pairs = np.column_stack((into[chains.start], self.of_pipe[chains.pipes]))
        return np.unique(pairs[(pairs[:, 0] >= 0) & self.in_use[pairs].all(axis=1)], axis=0).T

    def tapered(self, chosen: Indices) -> Indices:
        """With no pipe of a tree narrower than one that it feeds."""
        chosen, (upper, lower) = chosen.copy(), self._feeds
        while (chosen[upper] < chosen[lower]).any():
            np.maximum.at(chosen, upper, chosen[lower])
        return chosen

    def moved(self, chosen: Indices, group: int, step: int) -> Indices:
        """One group a size up or down, with those that must follow to keep the taper."""
        chosen, (upper, lower) = chosen.copy(), self._feeds
        chosen[group] = min(max(chosen[group] + step, 0), self.last)
        while step < 0 and (chosen[upper] < chosen[lower]).any():
            np.minimum.at(chosen, lower, chosen[upper])
        return self.tapered(chosen)
