"""Read a table into tests. No row vanishes: each belongs to a test, which carries its problems."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import PurePath
from typing import Any

from shapely import Point

from ...errors import InputError
from ...hydraulics.field.curves import Reading, pitot_flow_lps
from ...language import listing, number, tr
from ..registers.cells import is_blank
from ..registers.columns import fold
from ..registers.reader import Source, read_register
from ..registers.register import Register
from ..service_status import NO
from .columns import CIRCUMSTANCES, MEASURED, TEST_ID, WANTED, require_unit

_LEAST_COEFFICIENT = 0.7  # of NFPA 291's three, and so the one that gives the least flow
_ONE_FOR_THE_TEST = ("static", "bore", "design_flow", "design_pressure", "gauge_level")
# Beyond these a figure is a placeholder, or in another unit than its heading says.
_MOST = {"flow": 2000.0, "pressure": 400.0, "static": 400.0, "residual": 400.0, "pitot": 400.0}
_MAY_BE_ZERO = ("flow", "pressure", "static", "residual", "pitot", "design_pressure")
_YEAR_FIRST = re.compile(r"(?P<y>(?:19|20)\d\d)(?:[-/.]?(?P<m>\d\d)(?:[-/.]?(?P<d>\d\d))?)?(?:[ T].*)?")
_DAY_FIRST = re.compile(r"(?P<d>\d\d?)\.(?P<m>\d\d?)\.(?P<y>\d{4})")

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

    @property
    def has_pump(self) -> bool:
        return fold(self.about["pump"]) not in _NO_PUMP

    @property
    def day(self) -> date | None:
        """None where the date is missing, or could be read in two ways."""
        text = self.about["date"]
        if found := _YEAR_FIRST.fullmatch(text) or _DAY_FIRST.fullmatch(text):
            with suppress(ValueError):
                return date(*(int(found[part] or 1) for part in "ymd"))
        return None


def read_tests(source: Source, **reading: Any) -> tuple[list[CapacityTest], Register]:
    """One row for each reading, or one for each test with its static and residual pressure."""
    register = read_register(source, WANTED, **reading)
    headings = {name: found for name, column in MEASURED.items() if (found := register.find(column))}
    if not (headings.keys() & {"flow", "pitot"} and headings.keys() & {"pressure", "residual"}):
        raise InputError(
            tr(
                "{file} needs a flow and a pressure column, such as flow_lpm and pressure_bar. It has: {columns}.",
                file=register.origin.name,
                columns=listing(list(register.cells), 20),
            )
        )
    numbers: list[Numbers] = [{} for _ in register.rows]
    for name, heading in headings.items():
        require_unit(register, heading, MEASURED[name])
        for place, value in enumerate(register.numbers(heading, MEASURED[name])):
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
    one_row = "pressure" not in headings
    return [
        _test(register, name, dict(zip(CIRCUMSTANCES, about, strict=True)), places, numbers, one_row)
        for (name, *about), places in _grouped(register, one_row).items()
    ], register


def _is_possible(name: str, value: float) -> bool:
    if name == "gauge_level":
        return True
    most = 1.0 if name == "coefficient" else _MOST.get(name, 10_000.0)
    return 1e-6 < value <= most or (value == 0 and name in _MAY_BE_ZERO)


def _grouped(register: Register, one_row: bool) -> dict[tuple[str, ...], list[int]]:
    """The rows of each test. A row without an id goes on with the test above it, as under a merged cell."""
    ids = register.texts(register.find(TEST_ID))
    columns = {name: register.texts(register.find(column)) for name, column in CIRCUMSTANCES.items()}
    groups: dict[tuple[str, ...], list[int]] = {}
    name = PurePath(register.origin.name).stem
    about = dict.fromkeys(columns, "")
    for place, row in enumerate(register.rows):
        own = {
            key: "" if is_blank(cells[place]) else cells[place].replace("\xa0", " ")
            for key, cells in columns.items()
        }
        if one_row:
            name, about = ids[place] or tr("row {row}", row=row), own
        elif not groups or ids[place] not in ("", name):
            name, about = ids[place] or name, own
        elif any(own[key] not in ("", about[key]) for key in own if key != "time"):
            # Another test under the same id. It stays at the same place, but not with the same valves.
            about = own | {
                key: own[key] or about[key] for key in ("site", "date", "hydrant_id", "node_id", "gauge")
            }
        groups.setdefault((name, *about.values()), []).append(place)
    return groups


def _test(
    register: Register,
    name: str,
    about: dict[str, str],
    places: list[int],
    numbers: list[Numbers],
    one_row: bool,
) -> CapacityTest:
    problems = [register.problems[place] for place in places if place in register.problems]
    assumptions, readings, figures = [], [], {}
    for place in places:
        row = numbers[place]
        flow, pressure = row.get("flow"), row.get("pressure", row.get("residual"))
        if not flow and {"pitot", "outlet"} <= row.keys():
            flow = pitot_flow_lps(row["pitot"], row["outlet"], row.get("coefficient", _LEAST_COEFFICIENT))
            if "coefficient" not in row:
                assumptions = [
                    tr("The outlet's coefficient is assumed to be {value}.", value=number(_LEAST_COEFFICIENT))
                ]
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
                    column=register.find(MEASURED[key]),
                )
            )
    shapes = [register.geometry[place] for place in places] if register.geometry else []
    point = next((shape.centroid for shape in shapes if shape is not None and not shape.is_empty), None)
    rows = [register.rows[place] for place in places]
    one_row = (one_row or "static" in numbers[places[0]]) and len({flow for flow, _ in readings if flow}) <= 1
    return CapacityTest(name, rows, about, readings, one_row, figures, point, problems, assumptions)
