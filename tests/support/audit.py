"""Re-solves a hydrant's pass in EPANET, and lists every impossible state and broken limit.

The rules are those of docs/verdicts.md under the VAV profiles, and no code is shared with the product.
Every run opens the untouched file anew through epanet-plus's own binding, simulates from the start to the
design time, opens the hydrant, and runs on for the fire's duration. Figures are in m, L/s and s.

It is stricter than the rules in three ways: it follows every model through time, it reports a tank that the
draw empties even if other sources take over, and it leaves emitters open and reports any inflow.
"""

import random
import re
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from epanet_plus import EpanetAPI
from epanet_plus import EpanetConstants as EN
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from .reference import c_path

# The limits.
HYDRANT_M = 15.0
SUCTION_M = -8.5
SUCTION_REACH_M = 100.0
VACUUM_M = -10.0
FALL_M = 0.5
FALL_UNDER_ZERO_M = 0.02
PAST_CURVE = 1.25
HEAD_GAIN_M = 0.5
CONVERGED = 1e-3

# The audit's own tolerances, for what two sound solves of one state may differ by.
PRESSURE_TOLERANCE_M = 0.02
CLEARLY_UNDER_ZERO_M = -0.1
SETTING_TOLERANCE_M = 0.1
LEVEL_TOLERANCE_M = 0.001
FLOW_TOLERANCE_LPS = 0.05
FLOW_TOLERANCE_SHARE = 0.005

TRIALS = 200
# The accuracy and longest step of each attempt at a fire, until one converges throughout. Richmond_standard
# never reaches 1e-5, and at some step lengths its check valves hunt for the one step in which a pump starts.
ATTEMPTS = ((1e-5, 300), (CONVERGED, 300), (CONVERGED, 60))

_LPS = (28.316847, 0.0630902, 43.812636, 52.616782, 14.27641, 1, 1 / 60, 11.574074, 1 / 3.6, 1 / 86.4, 1000)
_PRESSURE_M = (0.3048 / 0.4333, 0.3048 / 0.4333 / 6.895, 1.0, 0.3048 / 0.4333 / 0.068948, 0.3048)
_UNSETTLED = re.compile(r"(?:System unbalanced|Maximum trials exceeded) at +(\d+):(\d+):(\d+)")
_OPEN = 3  # EPANET's link states under this one are closed, and a valve in one over it has a setting


class CannotAudit(Exception):
    """The error that EPANET 2.3 gives no sound solution of the untouched file to audit against."""


@dataclass(frozen=True)
class AuditFinding:
    """One fault at one node or link, the first time that it shows."""

    kind: str
    element: str
    after_s: int
    figures: str

    @property
    def counts(self):
        """Whether it breaks a rule. A junction may turn negative on a suction main, or within its allowance.

        Where it may not, it is also `under_floor`.
        """
        return self.kind != "turns_negative"

    def __str__(self):
        return f"{self.kind} at {self.element} after {self.after_s / 60:.1f} min: {self.figures}"


@dataclass
class SolvedState:
    """The network as solved at one time step of the fire."""

    after_s: int
    converged: bool
    heads: np.ndarray
    pressures: np.ndarray
    demands: np.ndarray
    emitted: np.ndarray
    flows: np.ndarray
    link_states: np.ndarray
    settings: np.ndarray
    supplied: np.ndarray


class Audit:
    """The audit of one model's passes at one design time. `folder` takes EPANET's report."""

    def __init__(self, path, design_time_s, folder):
        self.path, self.design_time_s, self.folder = Path(path), int(design_time_s), Path(folder)
        self._without_draw = {}
        with self._opened() as api:
            units = api.getflowunits()
            self.lps, self.metres = _LPS[units], 1.0 if units >= EN.EN_LPS else 0.3048
            self.setting_m = _PRESSURE_M[int(api.getoption(EN.EN_PRESS_UNITS))]
            self._read_nodes(api)
            self._read_links(api)

    def findings(self, junction, flow_lps, duration_s):
        """List every fault of a draw at the design time and through the fire, in the order that they show."""
        hydrant, duration_s = self.nodes.index(junction), round(duration_s)
        if duration_s not in self._without_draw:
            self._without_draw[duration_s] = self._run(None, 0.0, duration_s)
        plain = self._without_draw[duration_s]
        try:
            states = self._run(hydrant, flow_lps, duration_s)
        except CannotAudit as error:  # it ran without the draw, so the draw is the cause
            return [AuditFinding("not_converged", junction, 0, str(error))]
        found = {}
        for state in states:
            before = plain if state.after_s else plain[:1]
            for kind, element, figures in self._faults(state, before, hydrant):
                found.setdefault((kind, element), AuditFinding(kind, element, state.after_s, figures))
        return list(found.values())

    @contextmanager
    def _opened(self):
        api = EpanetAPI(use_project=True, ignore_error_codes=[1, 2, 3, 4, 5, 6])
        api.createproject()
        try:
            try:
                api.open(c_path(self.path), c_path(self.folder / "audit.rpt"), "")
            except RuntimeError as error:
                raise CannotAudit(f"EPANET 2.3 does not open the untouched file ({error})") from error
            api.setreport("MESSAGES NO")
            api.setstatusreport(0)
            yield api
        finally:
            api.deleteproject()

    def _read_nodes(self, api):
        numbers = range(1, api.getcount(EN.EN_NODECOUNT) + 1)
        self.nodes = [api.getnodeid(node) for node in numbers]
        kinds = np.array([api.getnodetype(node) for node in numbers])
        self.junctions, self.tanks = kinds == EN.EN_JUNCTION, np.flatnonzero(kinds == EN.EN_TANK)
        self.junction_ids = [self.nodes[node] for node in np.flatnonzero(self.junctions)]
        self.ground = np.array(api.getnodevalues(EN.EN_ELEVATION)) * self.metres
        self.min_levels = np.array(api.getnodevalues(EN.EN_MINLEVEL)) * self.metres
        self.consumers = np.array(
            [kinds[node - 1] == EN.EN_JUNCTION and _takes_water(api, node) for node in numbers]
        )

    def _read_links(self, api):
        numbers = range(1, api.getcount(EN.EN_LINKCOUNT) + 1)
        self.links = [api.getlinkid(link) for link in numbers]
        self.kinds = np.array([api.getlinktype(link) for link in numbers])
        self.starts, self.ends = np.array([api.getlinknodes(link) for link in numbers]).T - 1
        pumps = self.kinds == EN.EN_PUMP
        self.last_flows = {}
        for pump in np.flatnonzero(pumps).tolist():
            if api.getpumptype(pump + 1) != EN.EN_CONST_HP:
                curve = api.getheadcurveindex(pump + 1)
                points = api.getcurvelen(curve)
                last = api.getcurvevalue(curve, points)[0] * self.lps
                self.last_flows[pump] = 2 * last if points == 1 else last
            elif self.metres == 1.0:
                raise CannotAudit(f"EPANET 2.3.6 overstates pump {self.links[pump]}, which is given in kW")
        lengths = np.array(api.getlinkvalues(EN.EN_LENGTH)) * self.metres
        shortest = {}
        for link in range(len(self.links)):  # pumps and valves have no length
            pair = (self.starts[link], self.ends[link])
            shortest[pair] = min(shortest.get(pair, np.inf), max(lengths[link], 1e-6))
        starts, ends = np.array(list(shortest)).T
        mains = csr_matrix((list(shortest.values()), (starts, ends)), shape=(len(self.nodes),) * 2)
        intakes = np.union1d(np.flatnonzero(~self.junctions), self.starts[pumps])
        near = dijkstra(mains, directed=False, indices=intakes, min_only=True) <= SUCTION_REACH_M
        self.floors = np.where(near & ~self.consumers, SUCTION_M, 0.0)

    def _run(self, hydrant, flow_lps, duration_s):
        """Return the states of a fire, from the first attempt that converges throughout, or else the last."""
        for accuracy, step_s in ATTEMPTS:
            states = list(self._simulate(hydrant, flow_lps, duration_s, accuracy, step_s))
            # One warning code hides another, and epanet-plus's getstatistic raises, so the report is read.
            warnings = _UNSETTLED.findall((self.folder / "audit.rpt").read_text(encoding="latin-1"))
            unsettled = {3600 * int(h) + 60 * int(m) + int(s) - self.design_time_s for h, m, s in warnings}
            for state in states:
                state.converged &= state.after_s not in unsettled
            if all(state.converged for state in states):
                break
        return states

    def _simulate(self, hydrant, flow_lps, duration_s, accuracy, step_s):
        """Yields the state at the design time and at every step of the fire, from a newly opened file."""
        with self._opened() as api:
            start, end = self.design_time_s, self.design_time_s + duration_s
            held = self.tanks.tolist() if api.gettimeparam(EN.EN_DURATION) == 0 else []
            levels = {tank + 1: api.getnodevalue(tank + 1, EN.EN_TANKLEVEL) for tank in held}
            step = api.gettimeparam(EN.EN_HYDSTEP)
            api.settimeparam(EN.EN_DURATION, end + step)
            if api.getoption(EN.EN_UNBALANCED) < 0:
                api.setoption(EN.EN_UNBALANCED, 10)
            api.addpattern("audit-fire")
            api.openH()
            try:
                api.initH(EN.EN_INITFLOW)
                now = 0
                while now < start:
                    api.runH()
                    now += _advance(api, min(step, start - now))
                    for tank, level in levels.items():
                        api.setnodevalue(tank, EN.EN_TANKLEVEL, level)
                api.setdemandmodel(EN.EN_DDA, *api.getdemandmodel()[1:])
                api.setreport("MESSAGES YES")
                api.setoption(EN.EN_ACCURACY, accuracy)
                api.setoption(EN.EN_TRIALS, TRIALS)
                api.setoption(EN.EN_UNBALANCED, 0)
                if hydrant is not None:
                    draw = flow_lps / self.lps / api.getoption(EN.EN_DEMANDMULT)
                    api.adddemand(hydrant + 1, draw, "audit-fire", "fire")
                while True:
                    api.runH()
                    yield self._state(api, now - start)
                    if now >= end:
                        return
                    now += _advance(api, 1 if self._last_drop(api) else min(step, step_s, end - now))
            except RuntimeError as error:
                raise CannotAudit(f"EPANET 2.3 stops at {now} s ({error})") from error
            finally:
                api.closeH()

    def _last_drop(self, api):
        """Whether a tank has under a second's water left, which EPANET would let it give for a whole step."""
        for tank in (self.tanks + 1).tolist():
            volume = api.getnodevalue(tank, EN.EN_TANKVOLUME) - api.getnodevalue(tank, EN.EN_MINVOLUME)
            if 1e-6 < 1000 * volume * self.metres**3 < -api.getnodevalue(tank, EN.EN_DEMAND) * self.lps:
                return True
        return False

    def _state(self, api, after_s):
        heads = np.array(api.getnodevalues(EN.EN_HEAD)) * self.metres
        link_states = np.array(api.getlinkvalues(EN.EN_PUMP_STATE))
        passable = link_states >= _OPEN
        sources = np.flatnonzero(~self.junctions)
        return SolvedState(
            after_s=after_s,
            converged=bool(np.isfinite(heads).all()),
            heads=heads,
            pressures=heads - self.ground,
            demands=np.array(api.getnodevalues(EN.EN_DEMAND)) * self.lps,
            emitted=np.array(api.getnodevalues(EN.EN_EMITTERFLOW)) * self.lps,
            flows=np.array(api.getlinkvalues(EN.EN_FLOW)) * self.lps,
            link_states=link_states,
            settings=np.array(api.getlinkvalues(EN.EN_SETTING)),
            supplied=self._reached(self.starts[passable], self.ends[passable], sources, directed=False),
        )

    def _reached(self, starts, ends, origins, directed):
        graph = csr_matrix((np.ones(len(starts)), (starts, ends)), shape=(len(self.nodes),) * 2)
        return np.isfinite(dijkstra(graph, directed=directed, indices=origins, min_only=True))

    def _feeding(self, state, hydrant):
        """Mark the nodes and links that the hydrant's water passes. It is followed back to a tank at most."""
        forward = state.flows > 0
        upper, lower = np.where(forward, self.starts, self.ends), np.where(forward, self.ends, self.starts)
        running = (np.abs(state.flows) > FLOW_TOLERANCE_LPS) & self.junctions[lower]
        nodes = self._reached(lower[running], upper[running], [hydrant], directed=True)
        return nodes, running & nodes[lower]

    def _faults(self, state, before, hydrant):
        """Yields the kind, element and figures of each fault. `before` holds the states without the draw."""
        name = self.nodes[hydrant]
        if not state.converged:
            yield "not_converged", name, f"no balance to {CONVERGED} in {TRIALS} trials"
            return
        if state.pressures[hydrant] < HYDRANT_M - PRESSURE_TOLERANCE_M:
            kind = "pressure_does_not_last" if state.after_s else "hydrant_pressure"
            yield kind, name, f"{state.pressures[hydrant]:.2f} m"
        before = [plain for plain in before if plain.converged]
        if not before:
            raise CannotAudit("EPANET 2.3 does not converge without a draw")
        feeding_nodes, feeding_links = self._feeding(state, hydrant)
        yield from self._pressure_faults(state, before, feeding_nodes)
        yield from self._source_faults(state, before, hydrant)
        for kind, link, figures in self._link_faults(state):
            # What is at fault without the draw too counts against the hydrants that its water reaches.
            already = (fault[:2] for plain in before for fault in self._link_faults(plain))
            if feeding_links[link] or (kind, link) not in already:
                yield kind, self.links[link], figures

    def _pressure_faults(self, state, before, feeding):
        lowest = np.min([plain.pressures for plain in before], axis=0)
        allowed = lowest - FALL_M
        if not state.after_s:
            allowed = np.maximum(allowed, np.minimum(0.0, lowest - FALL_UNDER_ZERO_M))
        # The pressure of a junction that no water reached means nothing, and earns it no allowance.
        dry = ~np.any([plain.supplied for plain in before], axis=0)
        allowed = np.where(dry, self.floors, np.minimum(self.floors, allowed))
        watched = self.junctions & np.where(dry, feeding, state.supplied)
        now = state.pressures
        for kind, broken in (
            ("under_floor", now < allowed - PRESSURE_TOLERANCE_M),
            ("turns_negative", (lowest >= 0) & (now < CLEARLY_UNDER_ZERO_M)),
            ("vacuum", (now < VACUUM_M) & ((lowest >= VACUUM_M) | feeding)),
        ):
            for node in np.flatnonzero(watched & broken):
                figures = f"{now[node]:.2f} m, {lowest[node]:.2f} m without the draw"
                yield kind, self.nodes[node], f"{figures}, floor {self.floors[node]:g} m"

    def _source_faults(self, state, before, hydrant):
        for node in np.flatnonzero(self.junctions & (state.emitted < -FLOW_TOLERANCE_LPS)):
            yield "emitter_inflow", self.nodes[node], f"{-state.emitted[node]:.2f} L/s"
        # EPANET reports no flow in a closed link, but sends through it whatever is taken behind it.
        counted = np.all([plain.supplied for plain in before], axis=0)
        counted[hydrant] = True
        for node in np.flatnonzero(counted & ~state.supplied & (state.demands > 0)):
            yield "closed_link_flow", self.nodes[node], f"takes {state.demands[node]:.2f} L/s while cut off"
        for tank in self.tanks:
            empty = self.min_levels[tank] + LEVEL_TOLERANCE_M
            if state.pressures[tank] > empty:
                continue
            if state.pressures[tank] <= self.min_levels[tank] + 1e-9 and (
                state.demands[tank] < -FLOW_TOLERANCE_LPS
            ):
                yield "empty_tank_flow", self.nodes[tank], f"gives {-state.demands[tank]:.2f} L/s"
            lowest = min(plain.pressures[tank] for plain in before)
            if lowest > empty:
                spare = lowest - self.min_levels[tank]
                yield "tank_runs_dry", self.nodes[tank], f"keeps {spare:.2f} m without the draw"

    def _link_faults(self, state):
        running = (self.kinds >= EN.EN_PUMP) & (np.abs(state.flows) > FLOW_TOLERANCE_LPS)
        for link in np.flatnonzero(running).tolist():
            kind, flow, setting = self.kinds[link], state.flows[link], state.settings[link]
            start, end = self.starts[link], self.ends[link]
            if kind == EN.EN_PUMP:
                max_lps = PAST_CURVE * self.last_flows.get(link, np.inf) * setting
                if _exceeds(flow, max_lps):
                    yield "pump_curve", link, f"{flow:.2f} L/s, at most {max_lps:.2f} L/s"
                continue
            gain = (state.heads[end] - state.heads[start]) * np.sign(flow)
            if gain > HEAD_GAIN_M + PRESSURE_TOLERANCE_M:
                yield "valve_head_gain", link, f"adds {gain:.2f} m to {abs(flow):.2f} L/s"
            if setting <= 0 and state.link_states[link] == _OPEN:
                continue  # the model itself holds it open
            if kind == EN.EN_FCV and _exceeds(flow, setting * self.lps):
                yield "valve_setting", link, f"{flow:.2f} L/s, set to {setting * self.lps:.2f} L/s"
            elif kind in (EN.EN_PRV, EN.EN_PSV):
                held, target = state.pressures[end if kind == EN.EN_PRV else start], setting * self.setting_m
                past = held - target if kind == EN.EN_PRV else target - held
                if past > SETTING_TOLERANCE_M or flow < 0:
                    yield "valve_setting", link, f"{held:.2f} m at {flow:.2f} L/s, set to {target:.2f} m"


def _exceeds(flow, max_lps):
    return flow > max_lps * (1 + FLOW_TOLERANCE_SHARE) + FLOW_TOLERANCE_LPS


def _advance(api, max_s):
    """Takes one time step of at most `most_s`, and returns its length."""
    api.settimeparam(EN.EN_HYDSTEP, max_s)
    step = api.nextH()
    if step <= 0:
        raise CannotAudit("EPANET 2.3 halts before the fire is over")
    return step


def _takes_water(api, node):
    """Whether any of a junction's demands is positive at some hour."""
    for category in range(1, api.getnumdemands(node) + 1):
        base = api.getbasedemand(node, category)
        if not base:
            continue
        pattern = api.getdemandpattern(node, category) or int(api.getoption(EN.EN_DEMANDPATTERN))
        periods = range(1, api.getpatternlen(pattern) + 1) if pattern else ()
        factors = (api.getpatternvalue(pattern, period) for period in periods) if pattern else [1.0]
        if any(base * factor > 0 for factor in factors):
            return True
    return False


def passes(review):
    """Pick the rows of a review that pass, marginal ones included."""
    return review.hydrants[review.hydrants["status"].isin(["pass", "marginal"])]


def sample_of_passes(review, count, seed):
    """Picks `count` passes: half with the least flow to spare, a quarter with the least time, the rest by lot."""
    rows = passes(review)
    flow = (rows["available_flow_lps"] / rows["required_flow_lps"]).sort_values(kind="stable")
    chosen = list(flow.index[: (count + 1) // 2])
    time = rows["lasts_min"].drop(chosen).dropna().sort_values(kind="stable")
    chosen += list(time.index[: count // 4])
    rest = list(rows.index.drop(chosen))
    return rows.loc[chosen + random.Random(seed).sample(rest, min(len(rest), count - len(chosen)))]


def audit_passes(path, review, rows, folder):
    """Re-solves these rows of a review, and returns a (junction, finding) pair for each fault."""
    audit = Audit(path, review.record["settings"]["design_time_s"], folder)
    return [
        (row.node_id, finding)
        for row in rows.itertuples()
        for finding in audit.findings(row.node_id, row.required_flow_lps, 60 * row.required_duration_min)
    ]
