"""Which links the model's controls and rules act on."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

from .epanet.codes import Count, LinkKind, LinkValue, RuleObject, RuleVariable
from .epanet.project import Project

_RULE_CLOSES = 2
_NO_SETTING = -1e10


@dataclass(frozen=True)
class Controlled:
    """Links that any control or rule acts on, and those among them that a draw can switch at once."""

    links: frozenset[int]
    by_pressure_control: frozenset[int]
    by_reactive_rule: frozenset[int]


def read_controls(project: Project) -> Controlled:
    """Sort the controlled links of an open model."""
    links, by_control, by_rule = set(), set(), set()
    for control in range(1, project.count(Count.CONTROLS) + 1):
        _, link, _, node, _ = project.get("iidid", "getcontrol", control)
        links.add(link - 1)
        if 0 < node <= project.junction_count:
            by_control.add(link - 1)
    for rule in range(1, project.count(Count.RULES) + 1):
        premises, thens, elses, _ = project.get("iiid", "getrule", rule)
        targets = {
            project.get("iid", getter, rule, action)[0] - 1
            for getter, count in (("getthenaction", thens), ("getelseaction", elses))
            for action in range(1, count + 1)
        }
        links |= targets
        if any(_reacts_to_a_draw(project, rule, premise) for premise in range(1, premises + 1)):
            by_rule |= targets
    return Controlled(frozenset(links), frozenset(by_control), frozenset(by_rule))


def _reacts_to_a_draw(project: Project, rule: int, premise: int) -> bool:
    """Only the clock and the levels of tanks stand still when a hydrant opens."""
    _, subject, index, variable, *_ = project.get("iiiiiid", "getpremise", rule, premise)
    if subject == RuleObject.LINK or (subject == RuleObject.NODE and index <= project.junction_count):
        return True
    return variable in (RuleVariable.DEMAND, RuleVariable.FILL_TIME, RuleVariable.DRAIN_TIME)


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
