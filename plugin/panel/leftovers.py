"""The form's values that were entered for one case, application or file of tests, and are still there for the next."""

from __future__ import annotations

from collections.abc import Mapping

from ...catalogue import CONNECTION, STATEMENT, Parameter, Study
from ...catalogue.connection import APPLICATION_PARAMETERS

_APPLICATION = tuple(parameter.name for parameter in APPLICATION_PARAMETERS)
#: The fields of an application that the user does not see, or did not fill in by hand.
_OUT_OF_SIGHT = ("system", *(parameter.name for parameter in APPLICATION_PARAMETERS if parameter.advanced))
_OF_TESTS = ("flow_unit", "pressure_unit", "at_flow", "at_pressure", "exponent", "bore")
#: What is true of one case only. An officer handles many.
_OF_CASE = ("case_number", "applicant", "address", "valid_until")
#: The inputs that tell one case from another.
_CASE_SUBJECTS = (
    *("application", "applications", "requests", "tests"),
    *("property", "case_number", "applicant", "address", "xy", "node"),
)


class Leftovers:
    """The texts that the inputs had when they were last run, restored or confirmed."""

    def __init__(self) -> None:
        self._last: dict[str, str] = {}
        #: The texts that went with each study's case, by the name of the input for its number.
        #: Another study may have been run at a new place since then.
        self._with_case: dict[str, dict[str, str]] = {}

    def accept(self, texts: Mapping[str, str]) -> None:
        """Take these texts, by the names of their inputs, as belonging together."""
        self._last.update(texts)
        self._with_case.update({name: dict(texts) for name in texts if name.endswith("case_number")})

    def find(
        self, study: Study, shown: Mapping[str, Parameter], texts: Mapping[str, str]
    ) -> tuple[str, list[str]] | None:
        """Find an input that now means another case or file, and those still filled in for the last one."""
        inputs = {parameter.name: name for name, parameter in shown.items()}
        of_subject = self._stale_subject_fields(study, inputs, texts)
        with_case = self._with_case.get(inputs.get("case_number", ""), {})
        # The address is shared between studies, so it can be left from another study's case.
        of_case = self._stale_case_fields(inputs, texts, with_case) or self._stale_case_fields(
            inputs, texts, self._last
        )
        if of_subject and of_case:
            return of_subject[0], list(dict.fromkeys(of_subject[1] + of_case[1]))
        return of_subject or of_case

    @staticmethod
    def _stale_case_fields(
        inputs: Mapping[str, str], texts: Mapping[str, str], before: Mapping[str, str]
    ) -> tuple[str, list[str]] | None:
        """Find the details of the case ``before`` that would be printed on the document of another."""
        now = {parameter: texts[name] for parameter, name in inputs.items()}
        last = {parameter: before.get(name, "") for parameter, name in inputs.items()}
        left = [inputs[name] for name in _OF_CASE if now.get(name) and now[name] == last[name]]
        is_same_property = bool(now.get("property")) and now["property"] == last["property"]
        for subject in _CASE_SUBJECTS if left else ():
            if not now.get(subject) or now[subject] == last[subject]:
                continue
            # A detail that was missing is only being added, and a named property may be tried at several places.
            is_added = subject in ("property", *_OF_CASE) and not last[subject]
            if not is_added and not (subject in ("xy", "node") and is_same_property):
                return inputs[subject], left
        return None

    def _stale_subject_fields(
        self, study: Study, inputs: Mapping[str, str], texts: Mapping[str, str]
    ) -> tuple[str, list[str]] | None:
        """Find the figures of the last application or file of tests that would be used for another."""
        now = {parameter: texts[name] for parameter, name in inputs.items()}
        last = {parameter: self._last.get(name, "") for parameter, name in inputs.items()}

        def is_new(*subjects: str) -> bool:
            return any(now[subject] and now[subject] != last[subject] for subject in subjects)

        rules: dict[str, tuple[str, ...]]
        if study is not CONNECTION:
            rules = {"tests": _OF_TESTS} if last.get("tests") and is_new("tests") else {}
            if study is STATEMENT:
                has_place = last["node"] or last["xy"]
                rules |= {place: ("ground_level",) for place in ("xy", "node") if has_place and is_new(place)}
                rules |= {"requests": ("ground_level", "flow", "pressure")} if is_new("requests") else {}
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
