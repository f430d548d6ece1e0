"""A slow, plain reference that shares no code with the product.

It opens the untouched file through epanet-plus's own Python binding. For every single trial it starts
the simulation from the beginning, runs to the design time, and only then opens the hydrant.
"""

import ctypes
import os
from pathlib import Path

import networkx as nx
import numpy as np
from epanet_plus import EpanetAPI
from epanet_plus import EpanetConstants as EN

_LPS = {0: 28.3168, 1: 0.0630902, 2: 43.8126, 5: 1.0, 6: 1 / 60, 7: 11.574, 8: 1 / 3.6, 9: 1 / 86.4}


def c_path(path):
    """The binding sends UTF-8, which C on Windows misreads, so there a folder goes by its short name."""
    if os.name != "nt":
        return str(path)
    folder = ctypes.create_unicode_buffer(260)
    ctypes.windll.kernel32.GetShortPathNameW(str(Path(path).parent), folder, len(folder))
    return str(Path(folder.value, Path(path).name))


class Reference:
    """A model opened in EPANET for plain solves at one design time."""

    def __init__(self, path, time_s, folder):
        self.api = api = EpanetAPI(use_project=True, ignore_error_codes=[1, 2, 3, 4, 5, 6])
        api.createproject()
        api.open(c_path(path), c_path(folder / "reference.rpt"), "")
        api.setreport("MESSAGES NO")
        api.setstatusreport(0)
        self.time_s = time_s
        self.lps = _LPS[api.getflowunits()]
        self.metres = 1.0 if api.getflowunits() >= 5 else 0.3048
        self.accuracy = api.getoption(EN.EN_ACCURACY)
        if not api.gettimeparam(EN.EN_DURATION):  # a steady model keeps its tanks, so only its patterns move
            api.settimeparam(EN.EN_PATTERNSTART, api.gettimeparam(EN.EN_PATTERNSTART) + time_s)
            self.time_s = 0
        api.settimeparam(EN.EN_DURATION, max(time_s, api.gettimeparam(EN.EN_DURATION)))
        if api.getoption(EN.EN_UNBALANCED) < 0:
            api.setoption(EN.EN_UNBALANCED, 10)
        api.addpattern("fire")
        api.openH()
        count = api.getcount(EN.EN_NODECOUNT) - api.getcount(EN.EN_TANKCOUNT)
        self.junctions = [api.getnodeid(index + 1) for index in range(count)]
        self.ground = np.array(api.getnodevalues(EN.EN_ELEVATION)[:count])
        links = range(1, api.getcount(EN.EN_LINKCOUNT) + 1)
        self.pipes = np.array([api.getlinktype(link) <= EN.EN_PIPE for link in links])
        self.pumps = {link: self._max_flow(link) for link in links if api.getlinktype(link) == EN.EN_PUMP}
        self.under_suction = self._under_suction(count)
        self.static, self.static_velocity = self.solve({}, accuracy=self.accuracy)
        self.consumers = np.array(
            [
                any(api.getbasedemand(node, category + 1) > 0 for category in range(api.getnumdemands(node)))
                for node in range(1, count + 1)
            ]
        )

    def _max_flow(self, pump):
        """Return the maximum flow that a pump may give, in the model's unit."""
        api = self.api
        if not (curve := api.getheadcurveindex(pump)):
            return np.inf
        count = api.getcurvelen(curve)
        flow, head = api.getcurvevalue(curve, count)
        return flow * (2 if count == 1 else 1.25 if head > 0 else 1)

    def _under_suction(self, count):
        """Mark the junctions within 100 m of a source, or of a pump's inlet on its own side."""
        api, whole, without_pumps = self.api, nx.MultiGraph(), nx.MultiGraph()
        nodes = range(1, api.getcount(EN.EN_NODECOUNT) + 1)
        for graph in (whole, without_pumps):
            graph.add_nodes_from(nodes)
        for link, is_pipe in enumerate(self.pipes, start=1):
            length = is_pipe * api.getlinkvalue(link, EN.EN_LENGTH) * self.metres
            for graph in [whole] if link in self.pumps else [whole, without_pumps]:
                graph.add_edge(*api.getlinknodes(link), weight=length)
        near = set(nx.multi_source_dijkstra_path_length(whole, set(nodes[count:]), 100))
        for pump in self.pumps:
            near.update(nx.single_source_dijkstra_path_length(without_pumps, api.getlinknodes(pump)[0], 100))
        return np.isin(nodes[:count], list(near))

    def solve(self, draws, accuracy=1e-6):
        """Solve with draws by junction id.

        Returns the junctions' pressures in m and the pipes' velocities in m/s.
        """
        api = self.api
        api.setoption(EN.EN_ACCURACY, self.accuracy)
        api.initH(10)
        now = 0
        while now < self.time_s:
            api.runH()
            step = api.nextH()
            assert step > 0
            now += step
        assert now == self.time_s
        api.setoption(EN.EN_ACCURACY, accuracy)
        for name, flow in draws.items():
            api.adddemand(
                api.getnodeindex(name), flow / self.lps / api.getoption(EN.EN_DEMANDMULT), "fire", "fire"
            )
        api.runH()
        heads = np.array(api.getnodevalues(EN.EN_HEAD)[: len(self.junctions)])
        velocities = np.array(api.getlinkvalues(EN.EN_VELOCITY))[self.pipes]
        self.pump_load = max(
            (
                api.getlinkvalue(pump, EN.EN_FLOW) / (end * (api.getlinkvalue(pump, EN.EN_SETTING) or 1))
                for pump, end in self.pumps.items()
            ),
            default=0,
        )
        for node in map(api.getnodeindex, draws):
            api.deletedemand(node, api.getnumdemands(node))
        return (heads - self.ground) * self.metres, velocities * self.metres

    def holds(self, name, flow, min_m=15.0, system=0.0, fastest=None, accuracy=1e-6):
        """Tell whether a flow at a junction keeps every limit."""
        pressures, velocities = self.solve({name: flow}, accuracy)
        return (
            pressures[self.junctions.index(name)] >= min_m
            and self.pump_load <= 1
            and (system is None or (pressures >= self.floors(system)).all())
            and (fastest is None or (velocities <= np.maximum(fastest, self.static_velocity + 0.05)).all())
        )

    def floors(self, system):
        """Return the minimum pressure of each junction under a draw, by the manual."""
        limits = np.where(self.consumers, system, np.where(self.under_suction, -8.5, 0.0))
        materially_lower = np.maximum(self.static - 0.5, np.minimum(limits, 0))
        return np.minimum.reduce([limits, materially_lower, self.static - 0.02])

    def largest(self, name, **limits):
        """Find the largest flow that holds at a junction, by bisection."""
        low, high = 0.0, 200.0
        if self.holds(name, high, **limits):
            return high
        while high - low > 0.02:
            middle = (low + high) / 2
            low, high = (middle, high) if self.holds(name, middle, **limits) else (low, middle)
        return low
