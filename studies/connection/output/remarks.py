"""The warnings and the assumptions of one application."""

from collections.abc import Iterator
from dataclasses import replace

from ....catalogue.remedies import PLANNED_WORKS_WARNING, UPGRADED_FILE
from ....language import N_, listing, number, tr
from ....layers.areas import AreaSource
from ....units import BAR, LPM
from ...common.analysis.names import link_names
from ...common.analysis.sites import GroundCaveat, Site
from ...common.output.sites import site_caveats
from ..analysis.application_case import ApplicationCase
from ..analysis.evaluation import Evaluation
from .wording import describe_doubtful_ground, system_faults

_STATED_GROUND_CAVEATS = {
    GroundCaveat.DIFFERS_FROM_MODEL: N_(
        "The ground level is {given} m in the application but {modelled} m in the model."
    ),
    GroundCaveat.TAKEN_AS_MISSING: N_("The application's ground level of {given} m is taken as missing."),
}


def case_warnings(evaluation: Evaluation, case: ApplicationCase) -> Iterator[str]:
    """Say what a reader must not miss, although it does not change the verdict."""
    application, network = case.application, evaluation.snapped.network
    yield from _connection_caveats(case.site)
    if not case.withheld_for:
        yield from application.doubts
        if case.site.ground_doubt_m:
            yield describe_doubtful_ground(case.site)
    if system := application.system:
        yield from (f"{tr('Sprinkler system')}: {fault}" for fault in system_faults(system))
        if system.favourable_curve is None:
            yield tr(
                "The system marks no most favourable area, so its open heads stand in. The true load is greater."
            )
    if application.has_implausible_flow:
        text = N_("The sprinkler flow is far under the {flow} that class {name} usually needs. Check it.")
        yield tr(text, flow=LPM(application.hazard.demands[0][0] / 60), name=application.hazard_name)
    if (decision := case.decision) is None:
        return
    scenario = evaluation.snapped.scenario
    if scenario.model.origin.name == UPGRADED_FILE:
        yield tr(PLANNED_WORKS_WARNING)
    if (factor := scenario.options.demand_factor) < 1:
        text = N_(
            "The consumption is set to {factor} times the model's, so the real pressure and flow may be lower."
        )
        yield tr(text, factor=number(factor, 3))
    if "max_velocity" not in (scenario.standard.connection or ()):
        yield tr("No limit is set on the velocity in the mains, so it was not checked.")
    if not decision.feeds.alternatives:
        yield tr("The connection has only one feed. If that is shut or bursts, the sprinklers get no water.")
    elif stem := link_names(network, decision.feeds.stem):
        text = N_(
            "The last stretch, {links}, is the only feed. The valves that were shut lie upstream of it."
        )
        yield tr(text, links=listing(stem, 4))
    if single := link_names(network, decision.feeds.single_upstream):
        yield tr(
            "Farther upstream the connection has only one feed: {links}. If that is shut or bursts, "
            "the sprinklers get no water.",
            links=listing(single, 4),
        )
    if application.service is None:
        yield tr(
            "No service is described, so the pressure holds at the main only. Measured losses inside a "
            "service are often several times those in the street."
        )
    if (distance_m := case.excessive_distance_m) is not None:
        yield tr("The nearest working hydrant is {distance} m away.", distance=number(distance_m, 0))


def _connection_caveats(site: Site) -> Iterator[str]:
    """Say what is doubtful about the place of a connection, whose ground level comes from no register."""
    others = tuple(caveat for caveat in site.ground_caveats if caveat not in _STATED_GROUND_CAVEATS)
    yield from site_caveats(replace(site, ground_caveats=others, untried_ground_doubt_m=0.0))
    for caveat in site.ground_caveats:
        if text := _STATED_GROUND_CAVEATS.get(caveat):
            yield tr(text, given=number(site.hydrant.ground_m or 0), modelled=number(site.modelled_ground_m))
    if site.untried_ground_doubt_m:
        yield describe_doubtful_ground(site)


def case_assumptions(evaluation: Evaluation, case: ApplicationCase) -> Iterator[str]:
    """Say what was taken for granted in deciding an application. One that was not solved assumes nothing."""
    application, site, stated = case.application, case.site, case.application.stated
    if case.request is None or site.area is None:
        return
    if worst := case.worst_hydrant:
        text = N_("The municipal allowance is drawn at hydrant {hydrant}, {distance} m away.")
        yield tr(text, hydrant=worst.site.hydrant.id, distance=number(worst.distance_m, 0))
    else:
        yield tr(
            "No working hydrant is known nearby, so the municipal allowance is drawn from the main at the connection."
        )
    if len(tried := dict.fromkeys(hydrant.site.hydrant.id for hydrant in case.hydrants if hydrant)) > 1:
        yield tr("It was tried at each of {hydrants}, and the worst counts.", hydrants=listing(list(tried)))
    if application.hazard.adds_area_flow:
        yield tr("The allowance is the fire flow of area type {area}.", area=site.area.name)
        if site.area_source is AreaSource.ASSUMED:
            yield tr("Area type {area} is assumed.", area=site.area.name)
    if application.hazard_name is None:
        yield tr("No hazard class is given, so the allowance and the duration are those of ordinary hazard.")
    if stated.flow_lps is None and not application.system:
        yield tr(
            "The demand is the pre-calculated one of EN 12845, second-hand, plus the lift to the highest head."
        )
        if stated.highest_head_m is None and stated.storeys is None and stated.highest_tap_m is None:
            yield tr("The highest sprinkler head is taken to be one storey above the valve.")
    if stated.highest_tap_m is None:
        height = number(application.tap_m)
        yield tr("The highest tap is taken to be {height} m above the ground.", height=height)
    yield tr("Neighbours' pressures are at ground level, since the heights of their taps are not known.")
    if site.ground_source != "register":
        yield tr("The ground level, {level} m, is taken from the model.", level=number(site.ground_m))
    elif stated.ground_level_m is not None:
        yield tr("The ground level, {level} m, is as the application gives it.", level=number(site.ground_m))
    if stated.booster_m:
        yield tr("The application's booster pump adds {pressure}.", pressure=BAR(stated.booster_m))
    if stated.service_bore_mm is not None and stated.service_c is None:
        yield tr("The service has a Hazen-Williams C of {value}.", value=number(application.service_c))
    if stated.measured_loss_m is not None:
        yield tr("The service's measured loss is used where it is more than that of its described parts.")
    elif application.service and None in (stated.strainer_loss_m, stated.backflow_loss_m):
        yield tr("A strainer or backflow preventer whose loss is not given is taken to have none.")
    if evaluation.valves is None:
        yield tr("No valve layer is given, so any pipe can be shut.")
