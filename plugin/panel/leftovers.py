"""The form's values that were entered for one application or file of tests, and are still there for the next."""

from __future__ import annotations

from collections.abc import Mapping

from ...catalogue import CONNECTION, Parameter, Study
from ...catalogue.connection import APPLICATION_PARAMETERS

_APPLICATION = tuple(parameter.name for parameter in APPLICATION_PARAMETERS)
#: The fields of an application that the user does not see, or did not fill in by hand.
_OUT_OF_SIGHT = ("system", *(parameter.name for parameter in APPLICATION_PARAMETERS if parameter.advanced))
_OF_TESTS = ("flow_unit", "pressure_unit", "at_flow", "at_pressure", "exponent", "bore")


class Leftovers:
    """The texts that the inputs had when they were last run, restored or confirmed."""

    def __init__(self) -> None:
        self._last: dict[str, str] = {}

    def accept(self, texts: Mapping[str, str]) -> None:
        """Take these texts, by the names of their inputs, as belonging together."""
        self._last.update(texts)

    def find(
        self, study: Study, shown: Mapping[str, Parameter], texts: Mapping[str, str]
    ) -> tuple[str, list[str]] | None:
        """Find an input that now means another application or file, and those still filled in for the last one."""
        inputs = {parameter.name: name for name, parameter in shown.items()}
        now = {parameter: texts[name] for parameter, name in inputs.items()}
        last = {parameter: self._last.get(name, "") for parameter, name in inputs.items()}

        def is_new(*subjects: str) -> bool:
            return any(now[subject] and now[subject] != last[subject] for subject in subjects)

        rules: dict[str, tuple[str, ...]]
        if study is not CONNECTION:
            rules = {"tests": _OF_TESTS} if last.get("tests") and is_new("tests") else {}
        else:
            rules = {subject: _APPLICATION for subject in ("application", "applications") if is_new(subject)}
            if last["node"] or last["xy"]:
                # A named property may be tried at several places.
                of_place = ("ground_level",) if now["property"] else _OUT_OF_SIGHT
                rules |= {"property": _OUT_OF_SIGHT} if is_new("property") and last["property"] else {}
                rules |= {subject: of_place for subject in ("xy", "node") if is_new(subject)}
        for subject, parameters in rules.items():
            if left := [inputs[name] for name in parameters if now.get(name) and now[name] == last[name]]:
                return inputs[subject], left
        return None
