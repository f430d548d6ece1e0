"""The flows in any lay of hoses, from one or more pumps to its nozzles."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..balance import CLOSED_SLOPE, Circuit, fixed_pressure_boundary, min_flow_boundary, solve_circuit
from ..epanet.project import Floats
from .equipment import Fitting, Hose, Nozzle

_DELTA_LPS = 1e-4
_CREST_ROUNDS = 50


@dataclass(frozen=True)
class LayPart:
    """A hose or a fitting between two points, ``count`` of them side by side."""

    start: str
    end: str
    item: Hose | Fitting
    length_m: float = 0.0
    count: int = 1

    def loss_m(self, flow_lps: float) -> float:
        """Return the loss of a flow that the parallel items share equally."""
        item, each = self.item, flow_lps / self.count
        return item.loss_m(each, self.length_m) if isinstance(item, Hose) else item.loss_m(each)


@dataclass(frozen=True)
class Jet:
    """A point where water leaves a lay. Without a nozzle the hose's end is open."""

    at: str
    nozzle: Nozzle | None
    wanted_lps: float | None


@dataclass(frozen=True)
class HoseLay:
    """A network of hoses and fittings between named points.

    All ``pumps`` hold the same pressure, and none takes water back. A point without a height is at 0.
    """

    pumps: tuple[str, ...]
    parts: tuple[LayPart, ...]
    jets: tuple[Jet, ...]
    height_m: dict[str, float] = field(default_factory=dict)

    @property
    def points(self) -> list[str]:
        """The names of all the points, the pumps first."""
        ends = (end for part in self.parts for end in (part.start, part.end))
        return list(dict.fromkeys([*self.pumps, *ends]))


@dataclass(frozen=True)
class LaySolution:
    """A solved lay: the pumps' pressure, each point's pressure, and the flow of each part and each jet."""

    pump_m: float
    pressure_m: dict[str, float]
    part_lps: list[float]
    jet_lps: list[float]


def run_lay(lay: HoseLay, pump_m: float | None) -> LaySolution | None:
    """Solve a lay at a pump pressure, or return None if that does not converge.

    Without ``pump_m`` the pressure is the lowest that gives each jet its flow and keeps every hose full.
    """
    circuit, first_jet = _circuit(lay), len(lay.parts)
    wanted = np.array([jet.wanted_lps or 5.0 for jet in lay.jets])
    initial_lps = np.concatenate((np.full(first_jet, wanted.mean()), wanted))
    heights = np.array([lay.height_m.get(point, 0.0) for point in lay.points])
    jet_links = first_jet + np.arange(len(wanted))
    boundary = min_flow_boundary(jet_links, wanted) if pump_m is None else fixed_pressure_boundary(pump_m)
    solution = solve_circuit(circuit, boundary, initial_lps)
    for _ in range(_CREST_ROUNDS if pump_m is None else 0):
        if solution is None or (lack_m := (heights - solution.head_m[: len(heights)]).max()) <= 1e-4:
            break
        boundary = fixed_pressure_boundary(solution.source_m + 1.5 * lack_m)
        solution = solve_circuit(circuit, boundary, initial_lps)
    if solution is None:
        return None
    pressures = dict(zip(lay.points, (solution.head_m[: len(heights)] - heights).tolist(), strict=True))
    flows = np.where(np.abs(solution.flow_lps) < 1e-5, 0.0, solution.flow_lps).tolist()
    return LaySolution(solution.source_m, pressures, flows[:first_jet], flows[first_jet:])


def _circuit(lay: HoseLay) -> Circuit:
    """Turn a lay into a circuit whose links are its parts and then its jets."""
    points = {point: index for index, point in enumerate(lay.points)}
    height = lay.height_m.get
    ends = [(points[part.start], points[part.end]) for part in lay.parts]
    ends += [(points[jet.at], len(points) + index) for index, jet in enumerate(lay.jets)]
    levels = [height(point, 0.0) if point in lay.pumps else math.nan for point in points]
    levels += [height(jet.at, 0.0) for jet in lay.jets]
    shares = [part.item.share if isinstance(part.item, Fitting) else 0.0 for part in lay.parts]

    def loss_m(link: int, flow: float) -> float:
        if link >= len(lay.parts):
            nozzle = lay.jets[link - len(lay.parts)].nozzle
            if flow < 0:
                return CLOSED_SLOPE * flow
            return nozzle.pressure_m(flow) if nozzle else 0.0
        part = lay.parts[link]
        is_one_way = part.start in lay.pumps or shares[link]
        is_barred = (flow < 0 and is_one_way) or (flow > 0 and part.end in lay.pumps)
        own = CLOSED_SLOPE * flow if is_barred else math.copysign(part.loss_m(abs(flow)), flow)
        return own - shares[link] * height(part.start, 0.0)  # the share is of the pressure, not of the head

    def law(flows: Floats) -> tuple[Floats, Floats]:
        deltas = np.copysign(_DELTA_LPS, flows)
        here, beside = (
            np.array([loss_m(link, flow) for link, flow in enumerate(tried.tolist())])
            for tried in (flows, flows + deltas)
        )
        return here, (beside - here) / deltas

    is_source = np.arange(len(levels)) < len(lay.pumps)
    head_share = 1 - np.array([*shares, *[0.0] * len(lay.jets)])
    return Circuit(np.array(ends), np.array(levels), is_source, law, head_share)
