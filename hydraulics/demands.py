"""The demands of a model's junctions through time."""

import ctypes
import math

import numpy as np

from .epanet.codes import EpanetOption, ObjectCount, TimeParameter
from .epanet.project import EpanetProject, Floats, Mask

# A draw is divided by the multiplier so that it comes out unscaled, which zero would not allow.
_MIN_FACTOR = 1e-9
#: Patterns of unlike lengths are followed until they line up again, if that takes no longer than this.
_LONGEST_COMMON_CYCLE_S = 14 * 86_400


class Demands:
    """The base demands and patterns of an open model, as its file has them. A negative demand is a well."""

    def __init__(self, project: EpanetProject) -> None:
        self.step_s = project.time(TimeParameter.PATTERN_STEP)
        self._start_s = project.time(TimeParameter.PATTERN_START)
        self._node_count = project.node_count
        self._multiplier = project.option(EpanetOption.DEMAND_MULTIPLIER)
        self._patterns = [[1.0]]
        for pattern in range(1, project.count(ObjectCount.PATTERNS) + 1):
            periods = range(1, project.get("i", "getpatternlen", pattern) + 1)
            self._patterns.append([project.get("d", "getpatternvalue", pattern, k) for k in periods] or [1.0])
        default = int(project.option(EpanetOption.DEFAULT_PATTERN)) if project.has_bulk_getters else 0
        rows = [
            (node - 1, k, project.get("i", "getdemandpattern", node, k) or default, base * project.flow_lps)
            for node in range(1, project.junction_count + 1)
            for k in range(1, project.get("i", "getnumdemands", node) + 1)
            if (base := project.get("d", "getbasedemand", node, k))
        ]
        table = np.array(rows).reshape(-1, 4)
        self._nodes, self._categories, self._pattern = table[:, :3].astype(int).T
        self._base_lps = table[:, 3]

    def _ever_positive(self, base_lps: Floats) -> Mask:
        """Mark the base demands that their pattern makes positive at some time."""
        low, high = np.array([(min(pattern), max(pattern)) for pattern in self._patterns])[self._pattern].T
        return np.maximum(base_lps * low, base_lps * high) > 0

    def consumers(self) -> Mask:
        """Mark the nodes that take water at any time."""
        return np.isin(np.arange(self._node_count), self._nodes[self._ever_positive(self._base_lps)])

    @property
    def has_wells(self) -> bool:
        """Whether any demand is negative at some time."""
        return bool(self._ever_positive(-self._base_lps).any())

    def varies(self, pattern: int) -> bool:
        """Tell whether a pattern, by EPANET's own number, has more than one value."""
        return len(set(self._patterns[pattern])) > 1

    def cycle_s(self, other_patterns: set[int]) -> int:
        """Return the time after which the demands, and these other patterns, repeat. It is 0 if none varies."""
        used = {*self._pattern.tolist(), *other_patterns}
        lengths = [len(self._patterns[pattern]) for pattern in used if self.varies(pattern)] or [0]
        common_s = math.lcm(*lengths) * self.step_s
        return common_s if common_s <= _LONGEST_COMMON_CYCLE_S else max(lengths) * self.step_s

    def at(self, time_s: int, demand_factor: float) -> Floats:
        """Return each node's net demand at a time, in L/s.

        The factor scales consumption, and not what wells give.
        """
        period = (time_s + self._start_s) // self.step_s
        factors = np.array([pattern[period % len(pattern)] for pattern in self._patterns])
        flows = self._multiplier * self._base_lps * factors[self._pattern]
        scaled = np.where(flows > 0, flows * demand_factor, flows)
        return np.bincount(self._nodes, scaled, self._node_count).astype(float)

    def totals(self, period_s: int, demand_factor: float, *, with_wells: bool = True) -> dict[int, float]:
        """Return the demand of the whole network in L/s, by the start time of each pattern step in a period."""
        min_lps = -math.inf if with_wells else 0.0
        times = [0, *range(self.step_s - self._start_s % self.step_s, period_s, self.step_s)]
        return {time: round(float(self.at(time, demand_factor).clip(min=min_lps).sum()), 9) for time in times}

    def exempt_wells_from_factor(self, project: EpanetProject, demand_factor: float) -> None:
        """Give each well a pattern that undoes the factor, which EPANET's multiplier applies to everything."""
        copies: dict[tuple[int, bool], int] = {}
        for row in np.flatnonzero(self._ever_positive(-self._base_lps)).tolist():
            pattern, base = int(self._pattern[row]), float(self._base_lps[row])
            factors = self._patterns[pattern]
            if (key := (pattern, base > 0)) not in copies:
                values = [value / demand_factor if value * base < 0 else value for value in factors]
                project.call("addpattern", f"~well~{len(copies)}".encode())
                copies[key] = project.count(ObjectCount.PATTERNS)
                project.call("setpattern", copies[key], (ctypes.c_double * len(values))(*values), len(values))
            node, category = int(self._nodes[row]) + 1, int(self._categories[row])
            project.call("setdemandpattern", node, category, copies[key])


def scale_consumption(project: EpanetProject, demand_factor: float) -> float:
    """Multiply what consumers take by a factor. Returns EPANET's demand multiplier as it then is."""
    factor = max(demand_factor, _MIN_FACTOR)
    if factor != 1:
        Demands(project).exempt_wells_from_factor(project, factor)
    multiplier = max(project.option(EpanetOption.DEMAND_MULTIPLIER), _MIN_FACTOR) * factor
    project.set_option(EpanetOption.DEMAND_MULTIPLIER, multiplier)
    return multiplier
