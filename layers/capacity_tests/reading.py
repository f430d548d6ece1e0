"""The reader of capacity tests. No row vanishes: each belongs to a test, which carries its problems."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import PurePath
from typing import Any

from shapely import Point

from ...hydraulics.field.curves import FlowReading, pitot_flow_lps, pumper_coefficient
from ...language import number, tr
from ..registers.cells import is_blank
from ..registers.columns import normalise_heading
from ..registers.reader import TableSource, read_register
from ..registers.register import Register
from ..service_status import NO
from .columns import CIRCUMSTANCES, MEASURED, TableOptions, find_headings, unit_size
from .dates import ParsedDate, read_dates, without_time

_MIN_COEFFICIENT = 0.7  # the lowest of NFPA 291's three, and so the one that gives the least flow
_PER_TEST_QUANTITIES = ("static", "bore", "design_flow", "design_pressure", "gauge_level")
# Above these a value is a placeholder, or in another unit than its heading says.
_MAX_VALUES = {"flow": 2000.0, "pressure": 400.0, "static": 400.0, "residual": 400.0, "pitot": 400.0}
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
_TestKey = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class CapacityTest:
    """One capacity test or hydrant flow test, as read from a table.

    Attributes
    ----------
    rows
        Its row numbers in the table.
    circumstances
        A text, perhaps empty, for each key of ``CIRCUMSTANCES``: its site, date, valve case and so on.
    readings
        Its flows and pressures. A static pressure is a reading at zero flow.
    is_single_point
        Whether it is a static pressure with at most one flow, as in a test by NFPA 291.
    quantities
        Those of ``bore``, ``design_flow``, ``design_pressure`` and ``gauge_level`` that were given.
    point
        Its position in the table's own CRS, if it has one.
    has_own_id
        False for a test that has no id in the table and is therefore named after its row.
    """

    id: str
    rows: list[int]
    circumstances: dict[str, str]
    readings: list[FlowReading]
    is_single_point: bool
    quantities: Numbers
    point: Point | None
    problems: list[str]
    assumptions: list[str]
    has_own_id: bool
    parsed_date: ParsedDate = field(default_factory=ParsedDate)

    @property
    def has_pump(self) -> bool:
        """Whether a booster pump ran during the test."""
        return normalise_heading(self.circumstances["pump"]) not in _NO_PUMP

    @property
    def day(self) -> date | None:
        """The test's day, or the first of its month or year.

        It is None if the date is missing or ambiguous.
        """
        return self.parsed_date.day

    @property
    def date_range(self) -> tuple[date, date] | None:
        """The earliest and the latest day that the date can mean.

        It is None if the date is missing, unreadable or in the future.
        """
        return self.parsed_date.date_range


def read_tests(
    source: TableSource, options: TableOptions | None = None, **read_options: Any
) -> tuple[list[CapacityTest], Register]:
    """Read a table of tests, and return them with the register that they came from.

    The table has a row for each reading, or a row for each test with its static and residual pressure.
    ``read_options`` go to :func:`read_register`.
    """
    options = options or TableOptions()
    register = read_register(source, options.schema, **read_options)
    headings = find_headings(register, options)
    measured = {name: heading for name, heading in headings.items() if name in MEASURED}
    register.quantity_headings = register.quantity_headings - set(headings.values()) | set(measured.values())
    numbers: list[Numbers] = [{} for _ in register.rows]
    for name, heading in measured.items():
        size = unit_size(register, heading, MEASURED[name], options)
        for index, value in enumerate(register.numbers(heading, MEASURED[name], size)):
            if value is not None and _is_possible(name, value):
                numbers[index][name] = value
            elif value is not None:
                register.problems[index] = tr(
                    "{file}, row {row}: “{value}” under {column} is not possible. Correct the cell or its unit.",
                    **register.locate(index),
                    value=register.cells[heading][index],
                    column=heading,
                )
    _mark_totals(register)
    groups = _group_rows(register, headings, numbers)
    tests = [_build_test(register, headings, key, indices, numbers) for key, indices in groups.items()]
    dates = read_dates(test.circumstances["date"] for test in tests)
    return [replace(test, parsed_date=dates[test.circumstances["date"]]) for test in tests], register


def _mark_totals(register: Register) -> None:
    """Give a problem to a row of totals or means, which would be judged as one very good test."""
    for index, cells in enumerate(zip(*register.cells.values(), strict=True)):
        if normalise_heading(label := next(filter(None, cells), "")) in _TOTALS:
            register.problems[index] = tr(
                "{file}, row {row}: “{value}” looks like a row of totals, not a test. Remove or rename it.",
                **register.locate(index),
                value=label,
            )


def _is_possible(name: str, value: float) -> bool:
    """Tell whether a value could be real for the quantity of this name."""
    if name == "gauge_level":
        return True
    max_value = 1.0 if name == "coefficient" else _MAX_VALUES.get(name, 10_000.0)
    return 1e-6 < value <= max_value or (value == 0 and name in _MAY_BE_ZERO)


def _group_rows(
    register: Register, headings: dict[str, str], numbers: list[Numbers]
) -> dict[_TestKey, list[int]]:
    """Group the row indices by test, keyed by the test's name and circumstances.

    In a table of readings, a row without an id continues the test above it, as under a merged cell.
    """
    ids = register.texts(headings.get("test_id"))
    columns = {name: register.texts(headings.get(name)) for name in CIRCUMSTANCES}
    groups: dict[_TestKey, list[int]] = {}
    name = PurePath(register.origin.name).stem
    circumstances = dict.fromkeys(columns, "")
    for index, row in enumerate(register.rows):
        stated = {key: "" if is_blank(cells[index]) else cells[index] for key, cells in columns.items()}
        if "pressure" not in headings:
            name, circumstances = ids[index] or tr("row {row}", row=row), stated
        elif not groups or ids[index] not in ("", name):
            name, circumstances = ids[index] or name, stated
        elif _starts_new_test(stated, circumstances, is_static=numbers[index].get("flow") == 0):
            # Another test under the same id. It inherits the location and the date, but not the valve case.
            circumstances = stated | {
                key: stated[key] or circumstances[key]
                for key in ("site", "date", "hydrant_id", "node_id", "gauge")
            }
        groups.setdefault((name, *circumstances.values()), []).append(index)
    return groups


def _starts_new_test(stated: dict[str, str], circumstances: dict[str, str], *, is_static: bool) -> bool:
    """Tell whether a row's circumstances are those of another test. The time of day may change during one."""
    changed = {key for key in stated if stated[key] not in ("", circumstances[key])} - {"time"}
    if not is_static and without_time(stated["date"]) == without_time(circumstances["date"]):
        changed.discard("date")
    return bool(changed)


def _pitot_assumptions(row: Numbers) -> Iterator[str]:
    """Word what is assumed when a row's flow is calculated from its pitot pressure."""
    if "coefficient" not in row:
        yield tr("The outlet's coefficient is assumed to be {value}.", value=number(_MIN_COEFFICIENT))
    if (pumper_factor := pumper_coefficient(row["pitot"], row["outlet"])) < 1:
        yield tr(
            "The flow is multiplied by {value}, NFPA 291's further coefficient for a pumper outlet "
            "(a second-hand figure).",
            value=number(pumper_factor, 3),
        )


def _build_test(
    register: Register, headings: dict[str, str], key: _TestKey, indices: list[int], numbers: list[Numbers]
) -> CapacityTest:
    """Build a test from the rows at ``indices``, with a problem for whatever is missing or contradictory.

    ``key`` is the test's name followed by its circumstances, as :func:`_group_rows` gives them.
    """
    problems = [register.problems[index] for index in indices if index in register.problems]
    assumptions: list[str] = []
    readings, quantities = [], {}
    for index in indices:
        row = numbers[index]
        flow, pressure = row.get("flow"), row.get("pressure", row.get("residual"))
        if not flow and {"pitot", "outlet"} <= row.keys():
            flow = pitot_flow_lps(row["pitot"], row["outlet"], row.get("coefficient", _MIN_COEFFICIENT))
            assumptions += [text for text in _pitot_assumptions(row) if text not in assumptions]
        if flow is not None and pressure is not None:
            readings.append(FlowReading(flow, pressure))
        elif index not in register.problems:
            problems.append(
                tr(
                    "{file}, row {row} lacks a pressure, or a flow or a pitot pressure with its outlet. Fill it in.",
                    **register.locate(index),
                )
            )
    for quantity in _PER_TEST_QUANTITIES:
        values = sorted({numbers[index][quantity] for index in indices if quantity in numbers[index]})
        if quantity == "static":
            readings[:0] = [FlowReading(0.0, value) for value in values]
        elif len(values) == 1:
            quantities[quantity] = values[0]
        elif values:
            problems.append(
                tr(
                    "{file}: this test has several values under {column}. Keep one.",
                    file=register.origin.name,
                    column=headings[quantity],
                )
            )
    shapes = [register.geometry[index] for index in indices] if register.geometry else []
    point = next((shape.centroid for shape in shapes if shape is not None and not shape.is_empty), None)
    has_static = "pressure" not in headings or "static" in numbers[indices[0]]
    is_single_point = has_static and len({flow for flow, _ in readings if flow}) <= 1
    id_heading = headings.get("test_id")
    has_own_id = "pressure" in headings or bool(id_heading and register.cells[id_heading][indices[0]])
    return CapacityTest(
        key[0],
        [register.rows[index] for index in indices],
        dict(zip(CIRCUMSTANCES, key[1:], strict=True)),
        readings,
        is_single_point,
        quantities,
        point,
        problems,
        assumptions,
        has_own_id,
    )
