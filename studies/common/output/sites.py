"""A hydrant's site in sentences: why it cannot be assessed, and what is doubtful about it."""

from ....language import N_, listing, number, tr
from ....layers.areas import unknown_area_message
from ....standards.standard import Standard
from ....units import format_time
from ..analysis.sites import GroundCaveat, Site, SiteProblem

_GROUND_CAVEATS = {
    GroundCaveat.DIFFERS_FROM_MODEL: N_(
        "Its ground level is {given} m in the register but {modelled} m in the model."
    ),
    GroundCaveat.TAKEN_AS_MISSING: N_("The register's ground level of {given} m is taken as missing."),
    GroundCaveat.GUESSED: N_(
        "Its main ends at a tank or source, so its ground level of {level} m is a guess."
    ),
}


def describe_problem(site: Site, standard: Standard) -> str:
    """Say why a site cannot be assessed. The text is empty for one that can."""
    if site.problem is SiteProblem.CLOSED_MAIN:
        text = N_(
            "Its main, {pipe}, is closed in the model, which does not say on which side of the hydrant."
        )
        return tr(text, pipe=site.main)
    if site.problem is SiteProblem.UNKNOWN_AREA_TYPE:
        return unknown_area_message(standard, site.hydrant.area_type)
    if site.problem is SiteProblem.INVALID_LATERAL:
        return tr("Its lateral needs a bore above zero, and no negative length or loss coefficient.")
    return site.hydrant.problem or site.placement.problem or ""


def site_caveats(site: Site) -> list[str]:
    """List what is doubtful about a site's row in the register, its position and its ground level."""
    modelled = number(site.modelled_ground_m)
    levels = {"given": number(site.hydrant.ground_m or 0), "modelled": modelled, "level": modelled}
    caveats = [*site.hydrant.caveats, *site.placement.caveats]
    caveats += [tr(_GROUND_CAVEATS[caveat], **levels) for caveat in site.ground_caveats]
    if site.untried_ground_doubt_m:
        caveats.append(describe_ground_doubt(site))
    if site.other_mains:
        text = N_("It is shown on main {main}, but may be on {others}. Name its main in a column pipe_id.")
        caveats.append(tr(text, main=site.main, others=listing(site.other_mains)))
    return caveats


def describe_ground_doubt(site: Site) -> str:
    """Say how much higher a site's ground may be, and why."""
    doubt_m = site.ground_doubt_m or site.untried_ground_doubt_m
    if site.ground_source == "register":
        text = N_("By the model the ground is {height} m higher. Correct the register or the model.")
    elif site.is_beside_reservoir:
        text = N_("On an even slope up to the source the ground is {height} m higher. Give its ground level.")
    else:
        text = N_(
            "Its elevation looks missing in the model: the ground may be {height} m higher. Give its ground level."
        )
    return tr(text, height=number(doubt_m, int(doubt_m < 1)))


def describe_other_time(time_s: int) -> str:
    """Name a time at which a site can be assessed."""
    return tr("It can be assessed at another time (--time {time}).", time=format_time(time_s))
