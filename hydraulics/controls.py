"""Which links the model's controls and rules act on."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass

from .epanet.codes import Count, LinkKind, LinkValue, NodeValue, RuleObject, RuleVariable
from .epanet.project import Project

_RULE_CLOSES = 2
_NO_SETTING = -1e10
_MOVED_BY_A_DRAW = (RuleVariable.DEMAND, RuleVariable.FILL_TIME, RuleVariable.DRAIN_TIME)


@dataclass(frozen=True)
class Controlled:
    """Links that any control or rule acts on, and those among them that a draw can switch at once."""

    links: frozenset[int]
    by_pressure_control: frozenset[int]
    by_reactive_rule: frozenset[int]
    #: Whether anything acts by the clock.
    is_timed: bool
    #: Each tank that a control or rule watches, with the head in m at which it acts. NaN means any head.
    tank_heads_m: tuple[tuple[int, float], ...]


def read_controls(project: Project) -> Controlled:
    """Sort the controlled links of an open model."""
    links, by_control, by_rule = set(), set(), set()
    is_timed, tank_heads_m = False, []
    for control in range(1, project.count(Count.CONTROLS) + 1):
        _, link, _, node, level = project.get("iidid", "getcontrol", control)
        links.add(link - 1)
        if 0 < node <= project.junction_count:
            by_control.add(link - 1)
        elif node:
            tank_heads_m.append((node - 1, _head_m(project, node - 1, RuleVariable.LEVEL, level)))
        else:
            is_timed = True
    for rule in range(1, project.count(Count.RULES) + 1):
        premises, thens, elses, _ = project.get("iiid", "getrule", rule)
        targets = {
            project.get("iid", getter, rule, action)[0] - 1
            for getter, count in (("getthenaction", thens), ("getelseaction", elses))
            for action in range(1, count + 1)
        }
        links |= targets
        for premise in range(1, premises + 1):
            _, subject, index, variable, _, _, value = project.get("iiiiiid", "getpremise", rule, premise)
            is_tank = subject == RuleObject.NODE and index > project.junction_count
            if is_tank:
                tank_heads_m.append((index - 1, _head_m(project, index - 1, variable, value)))
            is_timed |= subject == RuleObject.SYSTEM
            # Only the clock and the levels of tanks stand still when a hydrant opens.
            if variable in _MOVED_BY_A_DRAW or not (is_tank or subject == RuleObject.SYSTEM):
                by_rule |= targets
    return Controlled(
        frozenset(links), frozenset(by_control), frozenset(by_rule), is_timed, tuple(tank_heads_m)
    )


def _head_m(project: Project, tank: int, variable: int, value: float) -> float:
    """The head of a tank at which a control acts, or NaN if it acts on something else than a level."""
    if variable == RuleVariable.LEVEL:
        return (project.node_value(tank, NodeValue.ELEVATION) + value) * project.length_m
    return value * project.length_m if variable in (RuleVariable.HEAD, RuleVariable.GRADE) else math.nan


def take_out_of_control(project: Project, links: Collection[int]) -> None:
    """Make links closable, and keep every control, rule and pattern from opening them again."""
    if not links:
        return
    for control in range(project.count(Count.CONTROLS), 0, -1):
        if project.get("iidid", "getcontrol", control)[1] - 1 in links:
            project.call("deletecontrol", control)
    for rule in range(1, project.count(Count.RULES) + 1):
        _, thens, elses, _ = project.get("iiid", "getrule", rule)
        for branch, count in (("thenaction", thens), ("elseaction", elses)):
            for action in range(1, count + 1):
                if (target := project.get("iid", "get" + branch, rule, action)[0]) - 1 in links:
                    project.call("set" + branch, rule, action, target, _RULE_CLOSES, _NO_SETTING)
    for link in links:
        kind = project.get("i", "getlinktype", link + 1)
        if kind == LinkKind.PUMP:
            project.set_link_value(link, LinkValue.PATTERN, 0)
        elif kind == LinkKind.CHECK_VALVE_PIPE:
            project.remove_check_valve(link)
