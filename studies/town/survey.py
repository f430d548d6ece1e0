"""Hydrants on a network at one moment, with every way in which their input can be read."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from ...hydraulics.model import Model
from ...hydraulics.network import Network
from ...hydraulics.state import DesignState
from ...language import listing, tr
from ..state_notes import StateNotes
from .sites import Site


@dataclass(frozen=True, eq=False)
class SnappedNetwork:
    """``model`` has its pipes split at the sites.

    ``alternatives`` are the other ways in which a hydrant's input can be read, each with its hydrant's
    index: on another main that is about as near, or on higher ground. A pass must hold for them all.
    """

    model: Model
    state: DesignState
    notes: StateNotes
    sites: list[Site]
    alternatives: list[tuple[int, Site]]

    @cached_property
    def readings(self) -> list[Site]:
        """The sites, and then their alternatives."""
        return [*self.sites, *(site for _, site in self.alternatives)]

    @cached_property
    def hydrant_of(self) -> list[int]:
        """The index of each reading's hydrant."""
        return [*range(len(self.sites)), *(index for index, _ in self.alternatives)]

    @cached_property
    def readings_of(self) -> list[list[int]]:
        """For each hydrant the indices of its readings, its own site first."""
        found: list[list[int]] = [[] for _ in self.sites]
        for reading, hydrant in enumerate(self.hydrant_of):
            found[hydrant].append(reading)
        return found

    def on_thinnest_mains(self) -> SnappedNetwork:
        """For a study that gives no verdict: each hydrant on the thinnest of the mains that it may stand on."""

        def thinnest(readings: list[int]) -> Site:
            sites = [
                site for site in map(self.readings.__getitem__, readings) if not site.is_on_highest_ground
            ]
            site = min(sites, key=lambda site: (site.outlet is None, site.main_bore_mm))
            caveats = site.caveats + ((site.ground_doubt,) if site.ground_doubt_m else ())
            if others := [other.main or "" for other in sites if other.main_bore_mm > site.main_bore_mm]:
                said = tr(
                    "It is put on {main}, although the wider {others} is about as near.",
                    main=site.main,
                    others=listing(others),
                )
                caveats += (said,)
            return replace(site, caveats=caveats, ground_doubt_m=0.0)

        return replace(self, sites=[thinnest(readings) for readings in self.readings_of], alternatives=[])

    @property
    def network(self) -> Network:
        return self.model.network
