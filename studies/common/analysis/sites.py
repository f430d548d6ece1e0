"""A hydrant's site: its node, ground level, lateral and requirement, or the reason why it has none."""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from typing import Self

from ....hydraulics.epanet.codes import LinkKind, LinkState, NodeKind
from ....hydraulics.epanet.project import Floats
from ....hydraulics.limits import Outlet
from ....hydraulics.network import Network
from ....hydraulics.plausibility import elevation_shortfall_m
from ....hydraulics.splitting import Tap
from ....hydraulics.state import DesignState
from ....layers.areas import AreaSource
from ....layers.hydrants import Hydrant, LateralSpec
from ....layers.placement import Placement
from ....standards.reasons import Reason
from ....standards.standard import AreaType

#: A register's ground level that is within this of the model's is believed.
_GROUND_TOLERANCE_M = 5.0
#: A level at or under this is a register's code for no data, such as -99 or -9999.
_NO_DATA_BELOW_M = -98
_MIN_GROUND_DOUBT_M = 0.1


class SiteProblem(Enum):
    """What keeps a hydrant from being assessed before anything is solved."""

    REGISTER_ROW = auto()
    OFF_NETWORK = auto()
    CLOSED_MAIN = auto()
    UNKNOWN_AREA_TYPE = auto()
    INVALID_LATERAL = auto()


class GroundCaveat(Enum):
    """What a reader must know about a site's ground level."""

    DIFFERS_FROM_MODEL = auto()
    TAKEN_AS_MISSING = auto()
    GUESSED = auto()


@dataclass(frozen=True)
class Site:
    """A hydrant at one place on the network, with all that its assessment needs.

    ``node`` is in the model with split pipes. A site with a ``problem`` has no ``outlet``, and ``reason``
    is then its code in the results.
    """

    hydrant: Hydrant
    placement: Placement
    area: AreaType | None
    area_source: AreaSource
    node: int | None = None
    outlet: Outlet | None = None
    problem: SiteProblem | None = None
    reason: Reason = Reason.INVALID_INPUT
    #: The id of the main that it was snapped to, or else the id of its junction.
    main: str | None = None
    ground_m: float = math.nan
    modelled_ground_m: float = math.nan
    ground_source: str | None = None
    ground_caveats: tuple[GroundCaveat, ...] = ()
    #: How much higher the ground probably is, where its level looks missing or mistaken.
    ground_doubt_m: float = 0.0
    is_beside_reservoir: bool = False
    #: Whether this is the site again, with its ground as high as it may be.
    is_on_highest_ground: bool = False
    #: The alternatives of a site that is solved by itself: other mains that are about as near, and higher ground.
    other_mains: tuple[str, ...] = ()
    has_unsolvable_main: bool = False
    untried_ground_doubt_m: float = 0.0

    def on_highest_ground(self) -> Self | None:
        """Return the same site on the highest ground that it may have, or None if its level is not in doubt."""
        if not self.ground_doubt_m or self.outlet is None:
            return None
        outlet = replace(self.outlet, ground_m=self.ground_m + self.ground_doubt_m)
        return replace(self, outlet=outlet, is_on_highest_ground=True)


@dataclass(frozen=True, eq=False)
class SiteBuilder:
    """Builds the sites of one design state. ``tapped`` is the ``original`` network with its pipes split."""

    original: Network
    tapped: Network
    state: DesignState
    default_lateral: LateralSpec

    def site(
        self,
        hydrant: Hydrant,
        placement: Placement,
        node: int | None,
        area: AreaType | None,
        source: AreaSource,
    ) -> Site:
        """Settle a hydrant's ground level, lateral and requirement at one placement."""
        site = Site(hydrant, placement, area, source, node)
        if node is not None:
            site = self._with_ground(replace(site, modelled_ground_m=float(self.tapped.elevation_m[node])))
        lateral = hydrant.lateral.with_defaults(self.default_lateral)
        if (pipe := placement.pipe) is not None:
            site = replace(site, main=self.original.link_ids[pipe])
        elif node is not None:
            site = replace(site, main=self.tapped.node_ids[node])
        for applies, problem, reason in (
            (hydrant.problem, SiteProblem.REGISTER_ROW, hydrant.reason),
            (placement.problem, SiteProblem.OFF_NETWORK, Reason.OFF_NETWORK),
            (self._is_on_closed_pipe(placement), SiteProblem.CLOSED_MAIN, Reason.CLOSED_MAIN),
            (area is None, SiteProblem.UNKNOWN_AREA_TYPE, Reason.UNKNOWN_AREA_TYPE),
            (not lateral.is_valid, SiteProblem.INVALID_LATERAL, Reason.INVALID_INPUT),
        ):
            if applies:
                return replace(site, problem=problem, reason=reason)
        if node is None or area is None:
            return site
        outlet = Outlet(node, site.ground_m, area.required_lps, lateral.lateral(), area.duration_s)
        return replace(site, outlet=outlet)

    def _with_ground(self, site: Site) -> Site:
        """Take the register's ground level if it is believable, and else the model's."""
        at, registered_m, modelled_m = site.placement.at, site.hydrant.ground_m, site.modelled_ground_m
        if registered_m is not None:
            from_register = replace(site, ground_m=registered_m, ground_source="register")
            if abs(registered_m - modelled_m) <= _GROUND_TOLERANCE_M:
                return from_register
            if registered_m != 0 and registered_m > _NO_DATA_BELOW_M:
                doubt_m = self._lowest_modelled_m(site.placement, modelled_m) - registered_m
                doubt_m = doubt_m if doubt_m > _GROUND_TOLERANCE_M else 0.0
                caveats = (GroundCaveat.DIFFERS_FROM_MODEL,)
                return replace(from_register, ground_doubt_m=doubt_m, ground_caveats=caveats)
            # Registers write 0 or -9999 for a level that nobody measured, which would flatter the pressure.
            site = replace(site, ground_caveats=(GroundCaveat.TAKEN_AS_MISSING,))
        if not isinstance(at, Tap):
            doubt_m = float(self._shortfall_m[at])
            return replace(site, ground_m=modelled_m, ground_source="node", ground_doubt_m=doubt_m)
        doubt_m = at.between_ends(self.original, self._shortfall_m)
        site = replace(site, ground_m=modelled_m, ground_source="interpolated", ground_doubt_m=doubt_m)
        if not self.original.is_junction[self.original.ends[at.pipe]].all():
            site = replace(site, ground_caveats=(*site.ground_caveats, GroundCaveat.GUESSED))
        if (rise_m := self._on_even_slope_m(at) - modelled_m) > max(doubt_m, _MIN_GROUND_DOUBT_M):
            return replace(site, ground_doubt_m=rise_m, is_beside_reservoir=True)
        return site

    def _on_even_slope_m(self, tap: Tap) -> float:
        """Return the level if the ground rose evenly along the main, up to the water in a reservoir at its end."""
        start, end = self.original.elevation_m[self.original.ends[tap.pipe]]
        return float(start + (end - start) * tap.along_m / self.original.length_m[tap.pipe])

    def _lowest_modelled_m(self, placement: Placement, modelled_m: float) -> float:
        """Return the model's level, without what it owes to a tank's floor, which may stand on a tower."""
        if not isinstance(placement.at, Tap):
            return modelled_m
        ends = self.original.ends[placement.at.pipe]
        if not self.original.is_junction[ends].any():
            return -math.inf
        has_tank = (self.original.node_kinds[ends] == NodeKind.TANK).any()
        return float(self.original.elevation_m[ends].min()) if has_tank else modelled_m

    @cached_property
    def _shortfall_m(self) -> Floats:
        return elevation_shortfall_m(self.original)

    def _is_on_closed_pipe(self, placement: Placement) -> bool:
        if not isinstance(tap := placement.at, Tap) or self.original.link_kinds[tap.pipe] != LinkKind.PIPE:
            return False
        return self.original.link_tokens[tap.pipe] in self._closed_tokens

    @cached_property
    def _closed_tokens(self) -> set[str]:
        closed = self.state.snapshot.link_states == LinkState.CLOSED
        return {token for token, is_closed in zip(self.tapped.link_tokens, closed, strict=True) if is_closed}
