"""Judge each building's water, and find what the town's hydrants lack and what they can spare."""

from dataclasses import dataclass

from ....layers.crs import Shapes
from .duration import judge_by_lasting_flows
from .gaps import find_spacing_gaps
from .judging import BuildingVerdict
from .problem import CoverageProblem
from .proposals import HydrantProposals, propose_hydrants
from .retiring import find_retirable
from .zones import ZoneStorage, judge_zones


@dataclass(frozen=True, eq=False)
class CoverageAnalysis:
    """What a coverage study found. The hydrants of its ``problem`` are held to the flows that last."""

    problem: CoverageProblem
    verdicts: list[BuildingVerdict]
    proposals: HydrantProposals
    retirable: set[int]
    gaps_m: Shapes
    zones: list[ZoneStorage]


def analyse_coverage(problem: CoverageProblem) -> CoverageAnalysis:
    """Judge the buildings, and then find new hydrants, spare hydrants, gaps and each zone's stored water."""
    problem, verdicts = judge_by_lasting_flows(problem)
    proposals, retirable = propose_hydrants(problem, verdicts), find_retirable(problem, verdicts)
    gaps_m, zones = find_spacing_gaps(problem), judge_zones(problem)
    return CoverageAnalysis(problem, verdicts, proposals, retirable, gaps_m, zones)
