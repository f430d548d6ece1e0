"""A calculated sprinkler system in sentences: its summary, and what it assumes."""

from collections.abc import Iterator

from ....hydraulics.sprinklers.layouts import DesignCriteria
from ....language import N_, listing, ntr, number, tr
from ....units import BAR, LPM
from ..analysis.calculation import SystemCalculation

METHOD_LABELS = {
    "rule_of_thumb": N_("Rule of thumb"),
    "mean_gradient": N_("Mean gradient"),
    "limited_spread": N_("Limited spread"),
    "least_cost": N_("Least cost"),
}
TOO_FAST = N_("Too fast: {pipes}.")
UNDER_VACUUM = N_("At that demand {nodes} would be under vacuum, so the system needs more.")
_OPERATING_POINTS = {
    "operating_point": N_("On this supply it draws {flow} at {pressure}."),
    "favourable_point": N_("Its most favourable area draws {flow} at {pressure}."),
}


def summarise(calculation: SystemCalculation) -> Iterator[str]:
    """Say what a system needs, and then how the supply meets that and what is wrong with the system."""
    flows, supply = calculation.flows, calculation.supply
    yield tr("The system needs {flow} at {pressure}", flow=LPM(flows.total_lps), pressure=BAR(flows.source_m))
    if supply is None or calculation.margin_m is None:
        yield tr("No supply is given, so the demand is not judged.")
    elif calculation.shortfall_m > 0:
        shortfall_m = max(calculation.shortfall_m, 0.01 * BAR.size)  # so that it is never shown as zero
        yield tr("The supply is {pressure} short.", pressure=BAR(shortfall_m))
    elif calculation.outruns_supply:
        text = N_("The supply is known only up to {flow}, so the demand is not judged.")
        yield tr(text, flow=LPM(supply.known_lps))
    else:
        yield tr("The supply has {pressure} to spare.", pressure=BAR.against(calculation.margin_m, 0))
    if fast_pipes := [
        f"{breach['pipe']} ({number(breach['velocity_ms'])} > {number(breach['limit_ms'])} m/s)"
        for breach in calculation.velocity_breaches
    ]:
        yield tr(TOO_FAST, pipes=listing(fast_pipes, 5))
    if calculation.under_vacuum:
        yield tr(UNDER_VACUUM, nodes=listing(calculation.under_vacuum))
    for name, point in calculation.operating_points.items():
        sentence = tr(_OPERATING_POINTS[name], flow=LPM(point.total_lps), pressure=BAR(point.source_m))
        if calculation.is_beyond_supply(point.total_lps):
            sentence += " " + tr("That is beyond the supply's last point.")
        yield sentence
    yield tr(
        "The weakest head gives {solved} of the flow of the strongest. "
        "The estimate is {lower_estimate} to {upper_estimate}.",
        **{name: number(value, 2) for name, value in calculation.flow_spread.items()},
    )
    if layout := calculation.layout:
        heads = ntr(
            "The floor has {count} head for {area} m², with {open} open.",
            "The floor has {count} heads, each for {area} m², with {open} open at a time.",
            layout.heads.size,
            area=number(layout.per_head_m2),
            open=len(calculation.worst),
        )
        count = calculation.areas_tried
        areas = ntr("{count} area of operation was tried.", "{count} areas of operation were tried.", count)
        yield f"{heads} {areas}"


def describe_method(method: str) -> str:
    """Say which method sized the pipes."""
    return tr("The pipes are sized by: {method}.", method=tr(METHOD_LABELS[method]))


def floor_assumptions(design: DesignCriteria) -> Iterator[str]:
    """Say what a system that is laid out on a floor rests on."""
    yield tr(
        "The class is EN 12845's, second-hand: {density} mm/min over {area_m2} m², at most {per_head_m2} m² a head, "
        "K {k} and at least {least_bar} bar. Heads are assumed at most {spacing_m} m apart.",
        **{name: number(value, 2) for name, value in vars(design).items()},
    )
    yield tr(
        "The floor is flat and open, and the heads sit on their pipes. The source is just before the alarm valve."
    )


def calculation_assumptions(calculation: SystemCalculation) -> Iterator[str]:
    """Say what the hydraulic calculation rests on."""
    yield tr("Friction is by Hazen-Williams in its sprinkler form. Velocity pressure is left out.")
    if (calculation.system.total_length_m == calculation.system.length_m).all():
        yield tr("No fittings are given, so the lengths are taken to include them.")
    if calculation.favourable is None:
        yield tr("The open heads are taken to be the worst area of operation. No other was tried.")
