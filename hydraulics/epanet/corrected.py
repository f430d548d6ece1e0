"""An open model whose solves are corrected for two faults of EPANET's."""

from functools import cached_property

import numpy as np

from .codes import EpanetOption, LinkKind, LinkState, LinkValue, NodeKind, NodeValue
from .project import EpanetProject

_UNDER_ZERO = -1e-4
#: EPANET's own tolerance for a full or empty tank, in feet, which also serves in metres.
_AT_LEVEL_LIMIT = 0.0005


class CorrectedProject(EpanetProject):
    """A project in which no emitter feeds the network and no pump draws from an empty tank.

    EPANET lets water flow in through an emitter under negative pressure, and version 2.3 never
    settles while a pump runs from an empty tank. Both are shut for one solve at a time.
    """

    def __init__(self, text: str, backend: str) -> None:
        super().__init__(text, backend)
        self._coefficients = self.node_values(NodeValue.EMITTER)
        self._emitters = np.flatnonzero(self._coefficients > 0)
        self._shut_emitters: list[int] = []
        self._stopped_pumps: dict[int, float] = {}

    def restart(self) -> None:
        self._reopen()
        super().restart()

    def advance(self) -> int:
        self._reopen()
        return super().advance()

    def solve(self) -> int | None:
        """Solve, and solve again for as long as that leaves an emitter to shut or a pump to stop."""
        self._reopen()
        while True:
            trials = super().solve()
            converged = trials is not None and trials <= self.option(EpanetOption.TRIALS)
            if not (self._shut_feeding_emitters() if converged else self._stop_dry_pumps()):
                return trials

    def _reopen(self) -> None:
        """Undo the corrections of the last solve."""
        for node in self._shut_emitters:
            self.set_node_value(node, NodeValue.EMITTER, self._coefficients[node])
        for pump, speed in self._stopped_pumps.items():
            self.set_link_value(pump, LinkValue.SETTING, speed)
        self._shut_emitters, self._stopped_pumps = [], {}

    def _shut_feeding_emitters(self) -> bool:
        """Shut the emitters that are under negative pressure, and tell whether there were any."""
        if not len(self._emitters):
            return False
        under_zero = self._emitters[self.node_values(NodeValue.PRESSURE, self._emitters) < _UNDER_ZERO]
        feeding = np.setdiff1d(under_zero, self._shut_emitters).tolist()
        for node in feeding:
            self.set_node_value(node, NodeValue.EMITTER, 0.0)
        self._shut_emitters += feeding
        return bool(feeding)

    def _stop_dry_pumps(self) -> bool:
        """Stop the pumps that run from an empty tank or into a full one, and tell whether there were any."""
        before = len(self._stopped_pumps)
        states, speeds = self.states_and_settings()
        for link in self._pumps:
            if link in self._stopped_pumps or states[link] == LinkState.CLOSED:
                continue
            suction, discharge = (node - 1 for node in self.get("ii", "getlinknodes", link + 1))
            is_dry = self._is_tank_at(suction, NodeValue.MIN_LEVEL)
            if is_dry or self._is_tank_at(discharge, NodeValue.MAX_LEVEL):
                self._stopped_pumps[link] = float(speeds[link])
                self.set_link_value(link, LinkValue.SETTING, 0.0)
        return len(self._stopped_pumps) > before

    @cached_property
    def _pumps(self) -> list[int]:
        return [link for link in range(self.link_count) if self.link_kind(link) == LinkKind.PUMP]

    def _is_tank_at(self, node: int, limit: NodeValue) -> bool:
        """Tell whether a node is a tank at its minimum or maximum level."""
        if self.get("i", "getnodetype", node + 1) != NodeKind.TANK:
            return False
        level = self.node_value(node, NodeValue.HEAD) - self.node_value(node, NodeValue.ELEVATION)
        beyond = level - self.node_value(node, limit)
        return (-beyond if limit is NodeValue.MIN_LEVEL else beyond) >= -_AT_LEVEL_LIMIT
