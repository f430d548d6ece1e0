"""Try the draws on every main that their hydrants may be on, and keep the worst outcome."""

import math
from dataclasses import replace
from itertools import islice, product

from ....hydraulics.limits import Limits
from ...common.analysis.snapping import SnappedNetwork
from ...common.choosing import required_outlets
from ..options import DrawOptions
from . import DrawAnalysis, analyse_draws
from .tables import has_side_effects, network_under_draws

_MAX_COMBINATIONS = 32


def analyse_on_weakest_mains(
    whole: SnappedNetwork, hydrants: list[int], limits: Limits, options: DrawOptions
) -> DrawAnalysis:
    """Analyse the draws at these hydrants on each combination of their mains, and return the worst.

    It is marked as ambiguous if the draws hold on some mains but not on others, or on some that were not tried.
    """
    choices = [whole.sites_on_mains(hydrant) for hydrant in hydrants]
    networks = map(whole.with_only_sites, islice(product(*choices), _MAX_COMBINATIONS))
    analyses = [analyse_draws(snapped, required_outlets(snapped), limits, options) for snapped in networks]
    worst = min(analyses, key=_worst_first_key) if len(analyses) > 1 else analyses[0]
    are_all_tried = math.prod(map(len, choices)) == len(analyses) and not any(
        site.has_unsolvable_main for site in worst.snapped.sites
    )
    proven_count = worst.within_limits_count if are_all_tried else 0
    return replace(
        worst, is_main_ambiguous=any(analysis.within_limits_count > proven_count for analysis in analyses)
    )


def _worst_first_key(analysis: DrawAnalysis) -> tuple[int, float, bool, float]:
    """Return the sort key that puts the worst first: by the limits, the flow, side effects and then pressure."""
    is_harmless = not has_side_effects(network_under_draws(analysis.snapped, analysis.outcome))
    pressures_m = (-math.inf if math.isnan(pressure_m) else pressure_m for pressure_m in analysis.pressures_m)
    return (
        analysis.within_limits_count,
        sum(analysis.outcome.flows_lps),
        is_harmless,
        min(pressures_m, default=0.0),
    )
