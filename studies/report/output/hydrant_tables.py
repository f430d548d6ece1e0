"""The chapters of the utility's report that count and list the hydrants."""

from collections import Counter
from collections.abc import Callable, Iterator

from ....language import ntr, tr
from ....layers.palette import STATUS_SYMBOLOGY
from ....reports.blocks import Block, Bullets, Heading, ReportTable, Text
from ....standards.formatting import format_marked
from ....standards.verdict import Status
from ..analysis import natural_order
from .wording import ReportWording, share


def results_by_area(wording: ReportWording) -> Iterator[Block]:
    """Yield the counts of the verdicts by area type, and by district if there are any."""
    analysis, areas = wording.analysis, wording.standard.areas
    yield Heading(tr("Results by area"))
    by_type = analysis.counts_by(row["area_type"] for row in wording.rows)
    captions: dict[str | None, str] = {}
    for name, area in areas.items():
        required = format_marked(wording.standard, "hydrant_flow", area.thresholds["hydrant_flow"])
        captions[name] = f"{name} {tr(area.description)}".strip() + f": {required}"
    captions[None] = tr("Unknown area type")
    yield _counts_table(
        tr("Area type"), {captions[name]: by_type[name] for name in captions if name in by_type}
    )
    if wording.inputs.districts:
        by_district = analysis.counts_by(analysis.districts)
        names = sorted(by_district, key=_district_order)
        yield _counts_table(tr("District"), {_district(name): by_district[name] for name in names})


def _district(name: str | None) -> str:
    return name or tr("Outside the districts")


def _district_order(name: str | None) -> tuple[bool, list[tuple[str, int, str]]]:
    return name is None, natural_order(name or "")


def _counts_table(caption: str, counts: dict[str, Counter[str]]) -> ReportTable:
    def row(name: str, own: Counter[str]) -> list[str]:
        return [
            name,
            str(own.total()),
            *(str(own[status]) for status in Status),
            share(own[Status.FAIL], own.total()),
        ]

    rows = [
        *(row(name, own) for name, own in counts.items()),
        row(tr("In all"), sum(counts.values(), Counter())),
    ]
    header = [
        caption,
        tr("Hydrants"),
        *(tr(STATUS_SYMBOLOGY[status].label) for status in Status),
        tr("Share that fails"),
    ]
    widths = [0.265, 0.14, 0.125, 0.115, 0.11, 0.11, 0.135]
    return ReportTable(header, rows, widths, number_columns=frozenset(range(1, 7)))


def failing_hydrants(wording: ReportWording) -> Iterator[Block]:
    """Yield the table of every failing hydrant, with its cause and the step of the works that mends it."""
    analysis = wording.analysis
    yield Heading(tr("Failing hydrants"))
    if not (failing := analysis.by_status[Status.FAIL]):
        yield Text(tr("No hydrant fails."))
        return
    steps = analysis.step_numbers

    def cells(hydrant: int) -> list[str]:
        cause = wording.cause_of_failure(hydrant)
        if wording.supplements.remedy:
            step = steps.get(hydrant)
            cause += " " + (
                tr("Step {step} mends it.", step=step) if step else tr("The works do not mend it.")
            )
        return [wording.rows[hydrant]["area_type"], *wording.available_and_required(hydrant), cause]

    header = [tr("Type"), tr("Gives"), tr("Needs"), tr("Cause")]
    yield _hydrant_table(wording, failing, header, cells, [0.075, 0.1, 0.1, 0.43], frozenset((1, 2)))


def other_hydrants(wording: ReportWording) -> Iterator[Block]:
    """Yield the hydrants that are not assessed, the marginal ones, and those with too much pressure."""
    by_status = wording.analysis.by_status
    if unassessed := by_status[Status.NOT_ASSESSED]:
        yield Heading(tr("Hydrants that are not assessed"))
        yield Text(tr("Nothing shows that these meet the requirement, so do not count on them."))
        yield _hydrant_table(
            wording, unassessed, [tr("Cause")], lambda one: [wording.cause_of_no_verdict(one)], [0.68]
        )
    if marginal := by_status[Status.MARGINAL]:
        yield Heading(tr("Marginal hydrants"))
        yield Text(
            tr("These have little flow or time to spare, so a small error in the model could fail them.")
        )

        def cells(hydrant: int) -> list[str]:
            return [wording.rows[hydrant]["area_type"], *wording.available_and_required(hydrant)]

        header = [tr("Area type"), tr("Gives"), tr("Needs")]
        yield _hydrant_table(wording, marginal, header, cells, [0.14, 0.17, 0.17], frozenset((1, 2)))
    if caveats := wording.analysis.passing_with_caveats:
        yield Heading(tr("Hydrants that pass with a reservation"))
        yield _hydrant_table(
            wording,
            list(caveats),
            [tr("Remark")],
            lambda index: [wording.quoted(" ".join(caveats[index]))],
            [0.68],
        )
    if high := [index for index, row in enumerate(wording.rows) if row["over_max_pressure"]]:
        yield Heading(tr("High static pressure"))
        text = ntr(
            "At {count} hydrant the static pressure goes over {limit}. That does not change its verdict.",
            "At {count} hydrants the static pressure goes over {limit}. That does not change their verdicts.",
            len(high),
            limit=wording.limit("max_static_pressure"),
        )
        yield from (Text(text), Bullets([wording.ids(high)], small=True))


def _hydrant_table(
    wording: ReportWording,
    hydrants: list[int],
    header: list[str],
    cells: Callable[[int], list[str]],
    widths: list[float],
    number_columns: frozenset[int] = frozenset(),
) -> ReportTable:
    """Tabulate hydrants by district. Each row has the id and the place, and then the caller's ``cells``."""
    analysis, rows = wording.analysis, list[list[str]]()
    by_district: dict[str | None, list[int]] = {}
    for hydrant in hydrants:
        by_district.setdefault(analysis.districts[hydrant], []).append(hydrant)
    for district in sorted(by_district, key=_district_order):
        rows += [[_district(district)]] if wording.inputs.districts else []
        for hydrant in by_district[district]:
            place, sheet = wording.place(hydrant), analysis.sheet_numbers.get(hydrant)
            if sheet and len(analysis.sheets) > 1:
                place += ", " + tr("sheet {number}", number=sheet).replace(" ", "\N{NO-BREAK SPACE}")
            rows.append([wording.rows[hydrant]["hydrant_id"], place, *cells(hydrant)])
    id_width = id_column_width([row[0] for row in rows if len(row) > 1])
    place_width = max(1 - sum(widths) - id_width, 0.17)
    shares = [id_width, place_width, *widths[:-1], 1 - id_width - place_width - sum(widths[:-1])]
    shifted = frozenset(column + 2 for column in number_columns)
    return ReportTable([tr("Hydrant"), tr("Place"), *header], rows, shares, number_columns=shifted)


def id_column_width(ids: list[str]) -> float:
    """Return the share of the page that keeps the longest of some ids on one line, within reason."""
    return min(max(0.12, 0.025 + 0.0105 * max(map(len, ids), default=0)), 0.3)
