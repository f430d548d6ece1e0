"""One capacity statement as the blocks of a letter."""

from collections.abc import Iterator
from datetime import date

from ....language import tr
from ....layers.own_columns import addresses, own_table
from ....layers.palette import STATEMENT_SYMBOLOGY
from ....layers.surroundings.streets import Streets
from ....reports.blocks import (
    Banner,
    Block,
    Bullets,
    CaseDetails,
    Heading,
    Picture,
    ReportTable,
    Text,
    Title,
    signature,
)
from ....units import format_metres
from ..analysis.curves import table_flows_lps
from .amounts import number_in_unit
from .pictures import place_map, supply_chart
from .wording import StatementWording


def letter_blocks(
    wording: StatementWording, case: CaseDetails, issued: date, streets: Streets | None, *, has_remarks: bool
) -> Iterator[Block]:
    """Yield a letter, from its title to its signature. One that is not assessed has no figures."""
    request, statement = wording.request, wording.statement
    reference = request.id and tr("Request {id}", id=request.id)
    subtitle = " · ".join(filter(None, (wording.place_name, reference, issued.isoformat())))
    colour = STATEMENT_SYMBOLOGY[statement.status].colour
    yield Title(tr("Capacity statement"), subtitle, case)
    if statement.curve.reason:
        yield Banner(wording.headline, colour, wording.explanation)
        if wording.position not in wording.place_name:
            yield Text(f"{tr('Position')}: {wording.position}")
        yield signature()
        return
    nature = tr(
        "The figures are computed, not measured. They hold at the main, before any loss in the service pipe, "
        "the meter and the valves. This letter is no approval of a connection."
    )
    see_reservations = [tr("The reservations below apply to every figure.")] if wording.reservations else []
    yield Banner(wording.headline, colour, [*wording.explanation, nature, *see_reservations])
    yield ReportTable([], wording.summary_rows, [0.36, 0.64])
    if wording.reservations:
        yield Heading(tr("Reservations"))
        yield Bullets(wording.reservations)
    if wording.need:
        yield Heading(tr("The applicant's need"))
        *comparison, outcome = wording.need
        yield from (Text(" ".join(comparison)), Text(outcome))
    if statement.curve.flow_lps:
        yield from _curve_section(wording)
    yield from _hydrant_section(wording, streets)
    yield Heading(tr("What the figures rest on"))
    yield Bullets(list(wording.basis(has_remarks=has_remarks)), small=True)
    yield signature()


def _curve_section(wording: StatementWording) -> Iterator[Block]:
    curve, units = wording.statement.curve, wording.units
    flows_lps = table_flows_lps(curve.flow_lps)
    header, *rows = [
        *(
            [f"{tr('Flow')} ({unit.label})", *(number_in_unit(flow, unit) for flow in flows_lps)]
            for unit in units.flow
        ),
        *(
            [
                f"{tr('Pressure')} ({unit.label})",
                *(number_in_unit(curve.pressures_m[flow], unit) for flow in flows_lps),
            ]
            for unit in units.pressure
        ),
    ]
    count = len(flows_lps)
    yield Heading(tr("Supply curve"))
    yield Picture(supply_chart(wording), tr("Supply curve"))
    yield ReportTable(
        header, rows, [0.19, *[0.81 / count] * count], number_columns=frozenset(range(1, count + 1))
    )


def _hydrant_section(wording: StatementWording, streets: Streets | None) -> Iterator[Block]:
    hydrants = wording.statement.hydrants
    # An id that is a junction's belongs to the model, and means nothing in the street.
    names = [
        str(count) if one.site.hydrant.id == one.site.hydrant.node else one.site.hydrant.id
        for count, one in enumerate(hydrants, 1)
    ]
    yield Heading(tr("Nearest hydrants"))
    if hydrants:
        own = addresses(own_table(one.site.hydrant.own_cells for one in hydrants))
        columns = [
            (tr("Hydrant"), names, 0.16),
            *([(tr("Address"), list(own), 0.3)] if any(own) else []),
            (tr("Distance"), [format_metres(one.distance_m) for one in hydrants], 0.12),
            (tr("Flow"), [wording.hydrant_flow(one) for one in hydrants], 0.42),
        ]
        header, cells, shares = zip(*columns, strict=True)
        rows = [list(row) for row in zip(*cells, strict=True)]
        yield ReportTable(list(header), rows, [share / sum(shares) for share in shares])
    yield Bullets([wording.hydrant_note], small=True)
    if streets and wording.position:
        yield Heading(tr("Map of the place and the nearest hydrants"), 2)
        yield Picture(place_map(wording, streets, names), tr("Map of the place and the nearest hydrants"))
