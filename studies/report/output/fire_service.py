"""The fire service's version of a report.

Everything here is worded anew from codes and numbers. No stored sentence is quoted, since any may name a part
of the network.
"""

import math
from collections import Counter
from collections.abc import Iterator
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ....catalogue.remedies import PLANNED_WORKS_WARNING
from ....hydraulics.limits import Limit
from ....language import ntr, tr
from ....layers.crs import WGS84, Shapes
from ....layers.fields import alias
from ....layers.palette import CREW_SYMBOLOGY
from ....reports.blocks import (
    Banner,
    Block,
    Bullets,
    Contents,
    Heading,
    NewPage,
    ReportTable,
    Text,
    Title,
    signature,
)
from ....reports.webmap.crew_map import CrewMap
from ....reports.workbook import Worksheet
from ....standards.reasons import Reason
from ....standards.verdict import Status
from ....units import BAR, LPM
from ..analysis import natural_order
from ..analysis.crew import MIN_USEFUL_LPM, CrewUse
from .cautions import cautions
from .hydrant_tables import id_column_width
from .maps import ReportMaps
from .method import quoted_warnings
from .wording import ReportWording
from .worksheets import position_columns

#: Roads are written to the web map only this far from the rectangle round the hydrants.
_BACKDROP_REACH_M = 2000.0
#: Above this, the largest total of the VAV standards, a flow says more of the main than of the hydrant.
_LARGE_FLOW_LPM = 2400


class FireServiceReport:
    """The document, layer, worksheets and web map that the fire service gets."""

    def __init__(self, wording: ReportWording) -> None:
        self._wording, self._analysis, self._crew = wording, wording.analysis, wording.analysis.crew
        self.title = tr("Hydrants for the fire service")
        self.subtitle = tr("Flows calculated {date}", date=wording.review_date)
        self.counts = Counter(hydrant.use.value for hydrant in self._crew)
        self._with_caveats = {entry["index"] for entry in wording.record.get("caveats", ())}
        #: The hydrants in the order of their ids, which says nothing of the model's order.
        self._in_order = sorted(
            range(len(self._crew)), key=lambda hydrant: natural_order(self._crew[hydrant].id)
        )

    @property
    def headline(self) -> str:
        """The number of hydrants that can be used."""
        count, total = self.counts[CrewUse.USABLE], len(self._crew)
        return ntr(
            "{count} of {total} hydrants gives what its area needs",
            "{count} of {total} hydrants give what their areas need",
            count,
            total=total,
        )

    @cached_property
    def warnings(self) -> list[str]:
        """What may make the flows wrong, without the details."""
        inputs, warnings = self._wording.inputs, []
        if inputs.is_from_first_release:
            warnings.append(
                tr(
                    "The calculation is too old to be trusted, so no flows are given. Ask the utility for a new one."
                )
            )
        if not inputs.has_register:
            warnings.append(
                tr("The places are not from a hydrant register, so there may be no hydrant at them.")
            )
        if inputs.review.is_of_planned_works:
            warnings.append(tr(PLANNED_WORKS_WARNING))
        if len(list(cautions(self._wording))) > len(warnings) or quoted_warnings(self._wording):
            warnings.append(
                tr(
                    "The utility's own report has warnings, so a hydrant may give less than is shown. Ask the utility."
                )
            )
        return warnings

    @cached_property
    def notes(self) -> list[str]:
        """How to read the flows."""
        min_pressure_m = self._wording.standard.limits["min_pressure"].value
        return [
            tr(
                "A flow is calculated, not measured, and rounded down. It is what the network can give with at least "
                "{pressure} left. Through a standpipe and hoses you get less, and much less of a large flow.",
                pressure=BAR(BAR.size * math.floor(10 * min_pressure_m / BAR.size + 1e-6) / 10),
            ),
            tr("Do not pump more than the flow shown. More can draw dirt into the drinking water."),
            tr(
                "Each flow is for one hydrant at a time. Hydrants near each other share their water, so do not add flows."
            ),
            tr(
                "Only the flow that the area needs is checked to last through a fire. A larger one may fall off sooner."
            ),
            tr("Works, leaks and frost since the calculation are not shown."),
        ]

    def _remark(self, hydrant: int) -> str | None:
        row, crew = self._wording.rows[hydrant], self._crew[hydrant]
        reason, sentences = row.get("reason"), []
        if reason == Reason.OUT_OF_SERVICE:
            return tr("It is out of service.")
        if reason in (Reason.CLOSED_MAIN, Reason.CUT_OFF):
            sentences.append(tr("No water reaches it."))
        elif reason == Reason.UNCLEAR_STATUS or (reason is None and row["status"] == Status.NOT_ASSESSED):
            sentences.append(tr("It may be out of service."))
        elif reason == Reason.FLOW_TEST:
            sentences.append(tr("A flow test, here or nearby, did not show enough water."))
        elif crew.use is CrewUse.DO_NOT_USE:
            sentences.append(tr("It cannot be counted on for {flow} l/min.", flow=MIN_USEFUL_LPM))
        elif reason == Reason.OFF_NETWORK or self._wording.inputs.is_far_from_its_node(hydrant):
            sentences.append(tr("Its position may be wrong."))
        elif crew.use is CrewUse.LIMITED:
            sentences.append(self._why_limited(hydrant))
        if crew.flow_lpm is not None and hydrant in self._with_caveats:
            sentences.append(tr("The utility's data on it is uncertain."))
        if (crew.flow_lpm or 0) > _LARGE_FLOW_LPM:
            sentences.append(tr("One outlet gives far less."))
        if row["over_max_pressure"] and crew.use is not CrewUse.DO_NOT_USE:
            rounded_up_bar = math.ceil(10 * row["max_static_pressure_m"] / BAR.size) / 10
            sentences.append(tr("High pressure: up to {pressure}.", pressure=BAR(rounded_up_bar * BAR.size)))
        return " ".join(sentences) or None

    def _why_limited(self, hydrant: int) -> str:
        row = self._wording.rows[hydrant]
        area = self._wording.standard.areas[row["area_type"]]
        if (self._crew[hydrant].flow_lpm or 0) < 60 * area.required_lps or row[
            "limited_by"
        ] == Limit.DURATION:
            return tr("The area needs {flow}.", flow=LPM(area.required_lps))
        return tr(
            "Even with the hydrants near it, it cannot keep up the {flow} that the area needs.",
            flow=LPM(area.fire_flow_lps),
        )

    @cached_property
    def hydrants(self) -> gpd.GeoDataFrame:
        """The layer of the hydrants, with the only columns that leave the utility."""
        wording, order = self._wording, self._in_order
        required = [wording.rows[hydrant]["required_flow_lps"] for hydrant in order]
        table = {
            "hydrant_id": pd.Series([self._crew[hydrant].id for hydrant in order], dtype=object),
            "address": pd.Series([wording.address(hydrant) for hydrant in order], dtype=object),
            "use": pd.Series([self._crew[hydrant].use.value for hydrant in order], dtype=object),
            "flow_lpm": pd.Series([self._crew[hydrant].flow_lpm for hydrant in order], dtype="Int64"),
            "required_flow_lpm": pd.Series([flow and round(60 * flow) for flow in required], dtype="Int64"),
            "remark": pd.Series([self._remark(hydrant) for hydrant in order], dtype=object),
        }
        is_placed = np.isfinite(self._analysis.xy_m[:, 0])
        points = [wording.inputs.points[hydrant] if is_placed[hydrant] else None for hydrant in order]
        return gpd.GeoDataFrame(table, geometry=points, crs=wording.crs)

    @cached_property
    def _rows(self) -> list[dict]:
        table = self.hydrants.drop(columns="geometry").astype(object)
        return table.where(table.notna(), None).to_dict("records")

    def blocks(self) -> Iterator[Block]:
        """Yield the document."""
        meanings = {
            CrewUse.DO_NOT_USE: tr(
                "It is out of service, dry, or gives less than {flow} l/min.", flow=MIN_USEFUL_LPM
            ),
            CrewUse.NOT_ASSESSED: tr("Its flow is not known. Do not count on it."),
            CrewUse.LIMITED: tr("It gives the flow shown, but not what its area needs."),
            CrewUse.USABLE: tr("It gives what its area needs."),
        }
        worst = CrewUse.NOT_ASSESSED if self.warnings else CrewUse.USABLE
        worst = next(use for use in CrewUse if self.counts[use] or use is worst)
        yield Title(self.title, self.subtitle)
        yield Banner(self.headline, CREW_SYMBOLOGY[worst].colour, self.warnings)
        rows = [[tr(CREW_SYMBOLOGY[use].label), str(self.counts[use]), meanings[use]] for use in CrewUse]
        yield ReportTable(
            [alias("use"), tr("Hydrants"), ""], rows, [0.2, 0.14, 0.66], number_columns=frozenset((1,))
        )
        coordinates = (
            [tr("Coordinates are in {crs}.", crs=self._wording.crs.name)] if self._wording.crs else []
        )
        yield from (
            Heading(tr("How to read the flows"), 2),
            Bullets([*self.notes, *coordinates]),
            signature(),
        )
        yield from (NewPage(), Contents(tr("Contents")))
        for use, heading in (
            (CrewUse.DO_NOT_USE, tr("Hydrants not to use")),
            (CrewUse.NOT_ASSESSED, tr("Hydrants with an unknown flow")),
            (CrewUse.LIMITED, tr("Hydrants with a limited flow")),
        ):
            yield Heading(heading)
            yield self._table(use) if self.counts[use] else Text(tr("There are none."))
        labels = {
            index: hydrant.id if hydrant.flow_lpm is None else f"{hydrant.id}\n{hydrant.flow_lpm}"
            for index, hydrant in enumerate(self._crew)
        }
        maps = ReportMaps(
            self._analysis, CREW_SYMBOLOGY, [one.use for one in self._crew], labels, shows_network=False
        )
        yield from maps.chapter(tr("On a sheet, each hydrant has its id, and under it its flow in l/min."))
        yield Heading(tr("Hydrants that can be used"))
        yield self._table(CrewUse.USABLE) if self.counts[CrewUse.USABLE] else Text(tr("There are none."))

    def _table(self, use: CrewUse) -> ReportTable:
        has_flow = use in (CrewUse.LIMITED, CrewUse.USABLE)
        rows = [
            [
                row["hydrant_id"],
                self._wording.place(hydrant),
                str(self._analysis.sheet_numbers.get(hydrant, "")),
                *([str(row["flow_lpm"]), str(row["required_flow_lpm"])] if has_flow else []),
                row["remark"] or "",
            ]
            for hydrant, row in zip(self._in_order, self._rows, strict=True)
            if row["use"] == use
        ]
        flows = [alias("flow_lpm"), alias("required_flow_lpm")] if has_flow else []
        widths = [id_column_width([row[0] for row in rows]), 0.25, 0.07, *([0.09, 0.135] if has_flow else [])]
        header = [tr("Hydrant"), tr("Place"), tr("Sheet"), *flows, alias("remark")]
        return ReportTable(
            header, rows, [*widths, 1 - sum(widths)], number_columns=frozenset(range(2, len(widths)))
        )

    def worksheets(self, title: str) -> list[Worksheet]:
        """Make the sheet of the hydrants, and one that says how to read it."""
        positions = {
            name: [axis[one] for one in self._in_order]
            for name, axis in position_columns(self._wording).items()
        }
        if self.hydrants.crs and not self.hydrants.crs.is_geographic:
            points = self.hydrants.geometry.to_crs(WGS84)
            positions |= {
                tr("Latitude"): points.y.round(6).tolist(),
                tr("Longitude"): points.x.round(6).tolist(),
            }
        rows = [
            [*(row | {"use": tr(CREW_SYMBOLOGY[row["use"]].label)}).values(), *position]
            for row, position in zip(self._rows, zip(*positions.values(), strict=True), strict=True)
        ]
        about = [[tr("Calculated"), self._wording.review_date.isoformat()]]
        about += [[tr("Warning"), warning] for warning in self.warnings]
        about += [[tr("How to read the flows"), note] for note in self.notes]
        return [
            Worksheet(
                tr("Hydrants"),
                [
                    *(tr("Address") if name == "address" else alias(name) for name in self._rows[0]),
                    *positions,
                ],
                rows,
            ),
            Worksheet(tr("Read this"), [tr("Report"), title], about, is_prose=True),
        ]

    def web_map(self, title: str) -> CrewMap:
        """Make the content of the map for phones. Without a CRS, its coordinates are in metres."""
        inputs, crs = self._wording.inputs, self._wording.crs
        hydrants, streets, addresses = self.hydrants, None, None
        if extent := inputs.extent:

            def layer(column: str, names: list[str], shapes: Shapes) -> gpd.GeoDataFrame:
                in_metres = shapes if crs else extent.projection.shapes(shapes)
                return gpd.GeoDataFrame(
                    {column: [name or None for name in names]}, geometry=in_metres, crs=crs
                )

            if not crs:
                hydrants = hydrants.set_geometry(extent.projection.shapes(hydrants.geometry.to_numpy()))
            if roads := inputs.streets:
                near = roads.lines_m.query(extent.extent_m.buffer(_BACKDROP_REACH_M)).tolist()
                streets = layer("name", [roads.names[line] for line in near], roads.lines[near])
            if places := inputs.addresses:
                addresses = layer("address", places.names, shapely.point_on_surface(places.shapes))
        return CrewMap(title, self.subtitle, self.notes, self.warnings, hydrants, streets, addresses)
