"""The model's controls and rules: which links they act on, and how to take links out of their reach."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from .epanet.codes import LinkKind, LinkValue, NodeValue, ObjectCount, RuleObject, RuleVariable
from .epanet.project import EpanetProject

_RULE_CLOSES = 2
_NO_SETTING = -1e10
_OPENS = 1e10
_BELOW_A_LEVEL = 0
_DRAW_DEPENDENT = (RuleVariable.DEMAND, RuleVariable.FILL_TIME, RuleVariable.DRAIN_TIME)


@dataclass(frozen=True)
class LevelControl:
    """A control or rule that acts on ``links`` when a tank falls to ``head_m``. NaN means at any head."""

    tank: int
    head_m: float
    links: frozenset[int]
    #: Whether all that it does is to open them.
    only_opens: bool = False


@dataclass(frozen=True)
class ControlledLinks:
    """The links that any control or rule acts on, and those among them that a draw can switch at once."""

    links: frozenset[int]
    by_pressure_control: frozenset[int]
    by_reactive_rule: frozenset[int]
    #: Whether anything acts by the clock.
    is_timed: bool
    by_tank_level: tuple[LevelControl, ...]


def read_controls(project: EpanetProject) -> ControlledLinks:
    """Read the controls and rules of an open model, and sort their links by what triggers them."""
    links, by_control, by_rule = set(), set(), set()
    is_timed, by_level = False, []
    for control in range(1, project.count(ObjectCount.CONTROLS) + 1):
        kind, link, setting, node, level = project.get("iidid", "getcontrol", control)
        links.add(link - 1)
        if 0 < node <= project.junction_count:
            by_control.add(link - 1)
        elif node:
            head_m = _trigger_head_m(project, node - 1, RuleVariable.LEVEL, level)
            # A setting of 1 opens a pipe and starts a pump. To a valve it may be a pressure or a flow.
            opens = setting in (1, _OPENS) and project.link_kind(link - 1) <= LinkKind.PUMP
            if kind == _BELOW_A_LEVEL:
                by_level.append(LevelControl(node - 1, head_m, frozenset({link - 1}), opens))
        else:
            is_timed = True
    for rule in range(1, project.count(ObjectCount.RULES) + 1):
        premises = project.get("iiid", "getrule", rule)[0]
        targets = {link for *_, link in _rule_actions(project, rule)}
        links |= targets
        for premise in range(1, premises + 1):
            _, subject, index, variable, _, _, value = project.get("iiiiiid", "getpremise", rule, premise)
            is_tank = subject == RuleObject.NODE and index > project.junction_count
            if is_tank:
                head_m = _trigger_head_m(project, index - 1, variable, value)
                by_level.append(LevelControl(index - 1, head_m, frozenset(targets)))
            is_timed |= subject == RuleObject.SYSTEM
            # Only the clock and the levels of tanks stand still when a hydrant opens.
            if variable in _DRAW_DEPENDENT or not (is_tank or subject == RuleObject.SYSTEM):
                by_rule |= targets
    return ControlledLinks(
        frozenset(links), frozenset(by_control), frozenset(by_rule), is_timed, tuple(by_level)
    )


def _rule_actions(project: EpanetProject, rule: int) -> Iterator[tuple[str, int, int]]:
    """Yield each action of a rule: the toolkit's name for its branch, its number there, and its link's index."""
    _, thens, elses, _ = project.get("iiid", "getrule", rule)
    for branch, count in (("thenaction", thens), ("elseaction", elses)):
        for action in range(1, count + 1):
            yield branch, action, project.get("iid", "get" + branch, rule, action)[0] - 1


def _trigger_head_m(project: EpanetProject, tank: int, variable: int, value: float) -> float:
    """Return the head of a tank at which a control acts, or NaN if something other than a level triggers it."""
    if variable == RuleVariable.LEVEL:
        return (project.node_value(tank, NodeValue.ELEVATION) + value) * project.length_m
    return value * project.length_m if variable in (RuleVariable.HEAD, RuleVariable.GRADE) else math.nan


def take_out_of_control(project: EpanetProject, links: Collection[int]) -> None:
    """Make links closable, and keep every control, rule and pattern from opening them again."""
    if not links:
        return
    for control in range(project.count(ObjectCount.CONTROLS), 0, -1):
        if project.get("iidid", "getcontrol", control)[1] - 1 in links:
            project.call("deletecontrol", control)
    for rule in range(1, project.count(ObjectCount.RULES) + 1):
        for branch, action, link in _rule_actions(project, rule):
            if link in links:
                project.call("set" + branch, rule, action, link + 1, _RULE_CLOSES, _NO_SETTING)
    for link in links:
        kind = project.link_kind(link)
        if kind == LinkKind.PUMP:
            project.set_link_value(link, LinkValue.PATTERN, 0)
        elif kind == LinkKind.CHECK_VALVE_PIPE:
            project.remove_check_valve(link)
