"""Read a table into tests. No row vanishes: each belongs to a test, which carries its problems."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import PurePath
from typing import Any

from shapely import Point

from ...hydraulics.field.curves import Reading, pitot_flow_lps, pumper_coefficient
from ...language import number, tr
from ..registers.cells import is_blank
from ..registers.columns import normalise_heading
from ..registers.reader import Source, read_register
from ..registers.register import Register
from ..service_status import NO
from .columns import CIRCUMSTANCES, MEASURED, TableOptions, find_headings, unit_size
from .dates import Dated, read_dates, without_time

_LEAST_COEFFICIENT = 0.7  # of NFPA 291's three, and so the one that gives the least flow
_ONE_FOR_THE_TEST = ("static", "bore", "design_flow", "design_pressure", "gauge_level")
# Beyond these a figure is a placeholder, or in another unit than its heading says.
_MOST = {"flow": 2000.0, "pressure": 400.0, "static": 400.0, "residual": 400.0, "pitot": 400.0}
_MAY_BE_ZERO = ("flow", "pressure", "static", "residual", "pitot", "design_pressure")
_TOTALS = {
    "total",
    "totals",
    "grandtotal",
    "sum",
    "average",
    "mean",
    "totalt",
    "summa",
    "medel",
    "medelvarde",
}
_NO_PUMP = {"", "off", "av", "utan", "utanpump", "ingen", "without", *NO}

Numbers = dict[str, float]


@dataclass(frozen=True, eq=False)
class CapacityTest:
    """``about`` has a text, perhaps empty, for each circumstance. ``figures`` has those that were given."""

    id: str
    rows: list[int]
    about: dict[str, str]
    readings: list[Reading]
    one_row: bool
    figures: Numbers
    point: Point | None
    problems: list[str]
    assumptions: list[str]
    dated: Dated = field(default_factory=Dated)

    @property
    def has_own_id(self) -> bool:
        """Whether the table gives its id. One that does not is named after its row."""
        return self.id != tr("row {row}", row=self.rows[0])

    @property
    def has_pump(self) -> bool:
        return normalise_heading(self.about["pump"]) not in _NO_PUMP

    @property
    def day(self) -> date | None:
        """The test's day, or the first of its month or year. None where it is missing or not settled."""
        return self.dated.day

    @property
    def date_range(self) -> tuple[date, date] | None:
        """The earliest and the latest day that the date can mean. None if missing, unreadable or in the future."""
        return self.dated.date_range


def read_tests(
    source: Source, options: TableOptions | None = None, **reading: Any
) -> tuple[list[CapacityTest], Register]:
    """Read a table with a row for each reading, or one for each test with its static and residual pressure."""
    options = options or TableOptions()
    register = read_register(source, options.wanted, **reading)
    headings = find_headings(register, options)
    measured = {name: heading for name, heading in headings.items() if name in MEASURED}
    register.quantities = register.quantities - set(headings.values()) | set(measured.values())
    numbers: list[Numbers] = [{} for _ in register.rows]
    for name, heading in measured.items():
        size = unit_size(register, heading, MEASURED[name], options)
        for place, value in enumerate(register.numbers(heading, MEASURED[name], size)):
            if value is not None and _is_possible(name, value):
                numbers[place][name] = value
            elif value is not None:
                register.problems[place] = tr(
                    "{file}, row {row}: “{value}” under {column} is not possible. Correct the cell or its unit.",
                    file=register.origin.name,
                    row=register.rows[place],
                    value=register.cells[heading][place],
                    column=heading,
                )
    _mark_totals(register)
    tests = [
        _test(register, headings, name, dict(zip(CIRCUMSTANCES, about, strict=True)), places, numbers)
        for (name, *about), places in _grouped(register, headings, numbers).items()
    ]
    dates = read_dates(test.about["date"] for test in tests)
    return [replace(test, dated=dates[test.about["date"]]) for test in tests], register


def _mark_totals(register: Register) -> None:
    """Give a problem to a row of totals or means, which would be judged as one very good test."""
    for place, cells in enumerate(zip(*register.cells.values(), strict=True)):
        if normalise_heading(label := next(filter(None, cells), "")) in _TOTALS:
            register.problems[place] = tr(
                "{file}, row {row}: “{value}” looks like a row of totals, not a test. Remove or rename it.",
                file=register.origin.name,
                row=register.rows[place],
                value=label,
            )


def _is_possible(name: str, value: float) -> bool:
    if name == "gauge_level":
        return True
    most = 1.0 if name == "coefficient" else _MOST.get(name, 10_000.0)
    return 1e-6 < value <= most or (value == 0 and name in _MAY_BE_ZERO)


def _grouped(
    register: Register, headings: dict[str, str], numbers: list[Numbers]
) -> dict[tuple[str, ...], list[int]]:
    """The rows of each test. A row without an id goes on with the test above it, as under a merged cell."""
    ids = register.texts(headings.get("test_id"))
    columns = {name: register.texts(headings.get(name)) for name in CIRCUMSTANCES}
    groups: dict[tuple[str, ...], list[int]] = {}
    name = PurePath(register.origin.name).stem
    about = dict.fromkeys(columns, "")
    for place, row in enumerate(register.rows):
        own = {key: "" if is_blank(cells[place]) else cells[place] for key, cells in columns.items()}
        if "pressure" not in headings:
            name, about = ids[place] or tr("row {row}", row=row), own
        elif not groups or ids[place] not in ("", name):
            name, about = ids[place] or name, own
        elif _starts_anew(own, about, is_static=numbers[place].get("flow") == 0):
            # Another test under the same id. It stays at the same place, but not with the same valves.
            about = own | {
                key: own[key] or about[key] for key in ("site", "date", "hydrant_id", "node_id", "gauge")
            }
        groups.setdefault((name, *about.values()), []).append(place)
    return groups


def _starts_anew(own: dict[str, str], about: dict[str, str], *, is_static: bool) -> bool:
    """Tell whether a row's circumstances are those of another test. The clock runs on during one."""
    changed = {key for key in own if own[key] not in ("", about[key])} - {"time"}
    if not is_static and without_time(own["date"]) == without_time(about["date"]):
        changed.discard("date")
    return bool(changed)


def _pitot_assumptions(row: Numbers) -> Iterator[str]:
    if "coefficient" not in row:
        yield tr("The outlet's coefficient is assumed to be {value}.", value=number(_LEAST_COEFFICIENT))
    if (further := pumper_coefficient(row["pitot"], row["outlet"])) < 1:
        yield tr(
            "The flow is multiplied by {value}, NFPA 291's further coefficient for a pumper outlet "
            "(a second-hand figure).",
            value=number(further, 3),
        )


def _test(
    register: Register,
    headings: dict[str, str],
    name: str,
    about: dict[str, str],
    places: list[int],
    numbers: list[Numbers],
) -> CapacityTest:
    problems = [register.problems[place] for place in places if place in register.problems]
    assumptions: list[str] = []
    readings, figures = [], {}
    for place in places:
        row = numbers[place]
        flow, pressure = row.get("flow"), row.get("pressure", row.get("residual"))
        if not flow and {"pitot", "outlet"} <= row.keys():
            flow = pitot_flow_lps(row["pitot"], row["outlet"], row.get("coefficient", _LEAST_COEFFICIENT))
            assumptions += [text for text in _pitot_assumptions(row) if text not in assumptions]
        if flow is not None and pressure is not None:
            readings.append(Reading(flow, pressure))
        elif place not in register.problems:
            problems.append(
                tr(
                    "{file}, row {row} lacks a pressure, or a flow or a pitot pressure with its outlet. Fill it in.",
                    file=register.origin.name,
                    row=register.rows[place],
                )
            )
    for key in _ONE_FOR_THE_TEST:
        values = sorted({numbers[place][key] for place in places if key in numbers[place]})
        if key == "static":
            readings[:0] = [Reading(0.0, value) for value in values]
        elif len(values) == 1:
            figures[key] = values[0]
        elif values:
            problems.append(
                tr(
                    "{file}: this test has several values under {column}. Keep one.",
                    file=register.origin.name,
                    column=headings[key],
                )
            )
    shapes = [register.geometry[place] for place in places] if register.geometry else []
    point = next((shape.centroid for shape in shapes if shape is not None and not shape.is_empty), None)
    rows = [register.rows[place] for place in places]
    has_static = "pressure" not in headings or "static" in numbers[places[0]]
    one_row = has_static and len({flow for flow, _ in readings if flow}) <= 1
    return CapacityTest(name, rows, about, readings, one_row, figures, point, problems, assumptions)
