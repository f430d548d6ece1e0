"""A hydrant with everything settled that its assessment needs."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

from ...hydraulics.epanet.codes import LinkKind, LinkState, NodeKind
from ...hydraulics.epanet.project import Floats
from ...hydraulics.limits import Outlet
from ...hydraulics.model import Model
from ...hydraulics.network import Network
from ...hydraulics.plausibility import elevation_shortfall_m
from ...hydraulics.splitting import Tap, split_pipes
from ...hydraulics.state import DesignState
from ...language import number, tr
from ...layers.areas import AreaSource, unknown_area
from ...layers.hydrants import Hydrant, LateralSpec
from ...layers.placement import Placement
from ...standards.reasons import Reason
from ...standards.standard import AreaType, Standard
from ..case import Scenario

_GROUND_DOUBT_M = 5.0
_NO_DATA_BELOW_M = -98
_LEAST_DOUBT_M = 0.1


@dataclass(frozen=True)
class Site:
    """``node`` is in the model with split pipes. With a ``problem`` there is no ``outlet``, and ``reason`` is its code."""

    hydrant: Hydrant
    area: AreaType | None
    area_source: AreaSource
    distance_m: float
    node: int | None = None
    ground_m: float = math.nan
    ground_source: str | None = None
    #: How much higher the ground probably is, where its level looks missing or mistaken.
    ground_doubt_m: float = 0.0
    outlet: Outlet | None = None
    problem: str | None = None
    caveats: tuple[str, ...] = ()
    reason: Reason = Reason.INVALID_INPUT
    #: The id and bore of the main that it was snapped to, or else the id of its junction.
    main: str | None = None
    main_bore_mm: float = math.inf
    is_beside_reservoir: bool = False
    #: Whether this is the site again, with its ground as high as it may be.
    is_on_highest_ground: bool = False

    def on_highest_ground(self) -> Site | None:
        """The same site on the highest ground that it may have, or None if its level is not in doubt."""
        if not self.ground_doubt_m or self.outlet is None:
            return None
        outlet = replace(self.outlet, ground_m=self.ground_m + self.ground_doubt_m)
        return replace(self, outlet=outlet, is_on_highest_ground=True)

    @property
    def ground_doubt(self) -> str:
        height = number(self.ground_doubt_m, int(self.ground_doubt_m < 1))
        if self.ground_source == "register":
            return tr(
                "By the model the ground is {height} m higher. Correct the register or the model.",
                height=height,
            )
        if self.is_beside_reservoir:
            return tr(
                "On an even slope up to the source the ground is {height} m higher. Give its ground level.",
                height=height,
            )
        return tr(
            "Its elevation looks missing in the model: the ground may be {height} m higher. Give its ground level.",
            height=height,
        )


def tap_mains(case: Scenario, places: list[Placement]) -> tuple[Model, list[int | None]]:
    """The model with a junction at every place, and the junction of each."""
    network = case.model.network
    text, tap_tokens = split_pipes(
        case.model.text, network, (place.at for place in places if isinstance(place.at, Tap))
    )
    tapped = case.model.with_text(text, case.workers)
    ats = [place.at for place in places if place.at is not None]
    tokens = (tap_tokens[at] if isinstance(at, Tap) else network.node_tokens[at] for at in ats)
    nodes = dict(zip(ats, tapped.network.indices_of(tokens).tolist(), strict=True))
    return tapped, [None if place.at is None else nodes[place.at] for place in places]


@dataclass(frozen=True, eq=False)
class SiteBuilder:
    """Settles the ground level, the lateral and the requirement of one hydrant after another."""

    original: Network
    tapped: Network
    state: DesignState
    standard: Standard
    default_lateral: LateralSpec

    def site(
        self, hydrant: Hydrant, place: Placement, node: int | None, area: AreaType | None, source: AreaSource
    ) -> Site:
        site = Site(hydrant, area, source, place.distance_m, node, caveats=hydrant.caveats + place.caveats)
        if node is not None:
            site = self._with_ground(site, node, place)
        lateral = hydrant.lateral.over(self.default_lateral)
        if place.pipe is not None:
            main, bore_mm = self.original.link_ids[place.pipe], float(self.original.bore_mm[place.pipe])
            site = replace(site, main=main, main_bore_mm=bore_mm)
        elif node is not None:
            site = replace(site, main=self.tapped.node_ids[node])
        bad_lateral = tr("Its lateral needs a bore above zero, and no negative length or loss coefficient.")
        for problem, reason in (
            (hydrant.problem, hydrant.reason),
            (place.problem, Reason.OFF_NETWORK),
            (self._on_closed_pipe(place), Reason.CLOSED_MAIN),
            (None if area else unknown_area(self.standard, hydrant.area_type), Reason.UNKNOWN_AREA_TYPE),
            (None if lateral.is_valid else bad_lateral, Reason.INVALID_INPUT),
        ):
            if problem:
                return replace(site, problem=problem, reason=reason)
        if node is None or area is None:
            return site
        return replace(
            site, outlet=Outlet(node, site.ground_m, area.required_lps, lateral.lateral(), area.duration_s)
        )

    def _with_ground(self, site: Site, node: int, place: Placement) -> Site:
        modelled = float(self.tapped.elevation_m[node])
        given = site.hydrant.ground_m
        caveats = site.caveats
        if given is not None:
            values = {"given": number(given), "modelled": number(modelled)}
            if abs(given - modelled) <= _GROUND_DOUBT_M:
                return replace(site, ground_m=given, ground_source="register")
            if given != 0 and given > _NO_DATA_BELOW_M:
                caveat = tr(
                    "Its ground level is {given} m in the register but {modelled} m in the model.", **values
                )
                doubt_m = max(self._lowest_modelled_m(place, modelled) - given, 0.0)
                return replace(
                    site,
                    ground_m=given,
                    ground_source="register",
                    ground_doubt_m=doubt_m if doubt_m > _GROUND_DOUBT_M else 0.0,
                    caveats=(*caveats, caveat),
                )
            # Registers write 0 or -9999 for a level that nobody measured, which would flatter the pressure.
            caveats += (tr("The register's ground level of {given} m is taken as missing.", **values),)
        site = replace(site, ground_doubt_m=self._shortfall_at(place))
        if not isinstance(place.at, Tap):
            return replace(site, ground_m=modelled, ground_source="node", caveats=caveats)
        if self._is_guessed(place):
            caveats += (
                tr(
                    "Its main ends at a tank or source, so its ground level of {level} m is a guess.",
                    level=number(modelled),
                ),
            )
        site = replace(site, ground_m=modelled, ground_source="interpolated", caveats=caveats)
        if (rise_m := self._on_even_slope_m(place.at) - modelled) > max(site.ground_doubt_m, _LEAST_DOUBT_M):
            return replace(site, ground_doubt_m=rise_m, is_beside_reservoir=True)
        return site

    def _on_even_slope_m(self, tap: Tap) -> float:
        """The level if the ground rose evenly along the main, up to the water level of a reservoir at its end."""
        start, end = self.original.elevation_m[self.original.ends[tap.pipe]]
        return float(start + (end - start) * tap.along_m / self.original.length_m[tap.pipe])

    def _lowest_modelled_m(self, place: Placement, modelled_m: float) -> float:
        """The model's level, without what it owes to a tank's floor, which may stand on a tower."""
        if not isinstance(place.at, Tap):
            return modelled_m
        ends = self.original.ends[place.at.pipe]
        if not (self.original.node_kinds[ends] == NodeKind.TANK).any():
            return modelled_m if self.original.is_junction[ends].any() else -math.inf
        return (
            float(self.original.elevation_m[ends].min())
            if self.original.is_junction[ends].any()
            else -math.inf
        )

    def _is_guessed(self, place: Placement) -> bool:
        return (
            isinstance(place.at, Tap)
            and not self.original.is_junction[self.original.ends[place.at.pipe]].all()
        )

    def _shortfall_at(self, place: Placement) -> float:
        if not isinstance(place.at, Tap):
            return float(self._shortfall_m[place.at])
        return place.at.between_ends(self.original, self._shortfall_m)

    @cached_property
    def _shortfall_m(self) -> Floats:
        return elevation_shortfall_m(self.original)

    def _on_closed_pipe(self, place: Placement) -> str | None:
        if not isinstance(place.at, Tap) or self.original.link_kinds[place.at.pipe] != LinkKind.PIPE:
            return None
        if self.original.link_tokens[place.at.pipe] not in self._closed_tokens:
            return None
        return tr(
            "Its main, {pipe}, is closed in the model, which does not say on which side of the hydrant.",
            pipe=self.original.link_ids[place.at.pipe],
        )

    @cached_property
    def _closed_tokens(self) -> set[str]:
        closed = self.state.moment.link_states == LinkState.CLOSED
        return {token for token, is_closed in zip(self.tapped.link_tokens, closed, strict=True) if is_closed}
