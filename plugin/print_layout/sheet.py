"""The arrangement of a result on an A3 sheet, and on the further pages that its texts need."""

from __future__ import annotations

from qgis.core import QgsExpression, QgsLayoutItemMap, QgsPrintLayout, QgsVectorLayer

from ...catalogue.remedies import PLANNED_WORKS_WARNING, UPGRADED_FILE
from ...language import ntr, number, tr
from ..results import LoadedResult
from . import atlas
from .columns import BOTTOM, GAP, MARGIN, PAGE_WIDTH, TEXT_WIDTH, ColumnFlow, TextBlock, add_page
from .heading import add_heading, add_page_margins, case_lines, letterhead
from .hydrant_labels import HydrantLabels
from .legend import add_legend
from .sheet_map import (
    SCALE_HEIGHT,
    SCALE_WIDTH,
    add_map,
    add_north_and_scale,
    backdrop,
    count_in_view,
    drawn_features,
    labelled_copy,
    shown_layers,
    style_xml,
)
from .text import Box, TextStyles, add_label, add_template
from .view import SheetView, metres_per_unit

#: In mm, like every length on the sheet.
_SIDEBAR_WIDTH, _OVERVIEW_HEIGHT = 92, 58
_MAP_WIDTH = TEXT_WIDTH - _SIDEBAR_WIDTH - GAP
#: The most room that notes may take from the map.
_MAX_NOTES_HEIGHT, _MAX_ATLAS_NOTES_HEIGHT = 70, 30
#: The strip under the map, with the scale bar and up to four lines of remarks.
_STRIP_HEIGHT = SCALE_HEIGHT + 5


class SheetBuilder:
    """The builder of one layout, in the current language. ``cautions`` say why its result may no longer hold."""

    def __init__(self, loaded: LoadedResult, view: SheetView, cautions: list[str], *, is_atlas: bool) -> None:
        self._loaded, self._view, self._cautions, self._is_atlas = loaded, view, cautions, is_atlas
        self._record, self._styles = loaded.result.record, TextStyles()
        self._layers = shown_layers(loaded, "hydrants" if is_atlas else "")
        self._hydrants = self._layers.get("hydrants")
        self._labels = None if self._hydrants is None else HydrantLabels.of(loaded.result, self._hydrants)
        self._hydrant_count = loaded.result.feature_counts.get("hydrants", 0)
        is_planned = loaded.result.subject["name"] == UPGRADED_FILE
        self._warnings = [tr(PLANNED_WORKS_WARNING)] * is_planned + self._record["warnings"]
        self._too_long: list[str] = []
        self._sheet_caption = ""
        self._layout = QgsPrintLayout(loaded.project)

    def build(self) -> QgsPrintLayout:
        """Lay out the heading, the map and the texts."""
        layout, result = self._layout, self._loaded.result
        add_page(layout)
        top = add_heading(layout, result, self._styles, self._too_long) + 3
        notes_top, later_notes = self._add_notes_under_map()
        box = Box(MARGIN, top, _MAP_WIDTH, notes_top - _STRIP_HEIGHT - top)
        sheet_map, left_out = self._add_atlas_map(box) if self._is_atlas else self._add_view_map(box)
        layout.setReferenceMap(sheet_map)
        add_north_and_scale(sheet_map, MARGIN, box.bottom + 2, self._styles, has_crs=self._view.crs.isValid())

        flow = ColumnFlow(
            layout, Box(PAGE_WIDTH - MARGIN - _SIDEBAR_WIDTH, top, _SIDEBAR_WIDTH, BOTTOM - top)
        )
        self._add_sidebar(flow, sheet_map)
        if flow.room.page == 0 and any(block.name == "warnings" for block in later_notes):
            flow.next_column()  # so that they are either all under the map, or all on the further pages
        for block in (*later_notes, self._block("in_full", tr("Shortened texts in full"), self._too_long)):
            flow.add_whole_block(block)

        self._add_remarks(left_out, box.bottom + 1.5)
        add_page_margins(layout, result, self._styles, is_atlas=self._is_atlas)
        if self._is_atlas:
            atlas.print_further_pages_once(layout)
        return layout

    def _block(self, name: str, heading: str, paragraphs: list[str]) -> TextBlock:
        return TextBlock(name, heading, paragraphs, self._styles.heading, self._styles.body)

    def _add_notes_under_map(self) -> tuple[float, list[TextBlock]]:
        """Add as many of the notes as fit side by side, warnings first. Returns their top, and the others."""
        notes = [
            self._block("warnings", tr("Warnings"), [f"• {line}" for line in self._warnings]),
            self._block(
                "assumptions", tr("Assumptions"), [f"• {line}" for line in self._record["assumptions"]]
            ),
            self._block("terms", tr("Terms"), letterhead(self._loaded.result).get("terms") or []),
        ]
        notes = [block for block in notes if block.paragraphs]
        # An atlas repeats on every sheet what stands under its map.
        most = int(bool(self._warnings)) if self._is_atlas else len(notes)
        max_height = _MAX_ATLAS_NOTES_HEIGHT if self._is_atlas else _MAX_NOTES_HEIGHT
        for count in range(most, 0, -1):
            width = (_MAP_WIDTH + GAP) / count - GAP
            if (height := max(block.height(width) for block in notes[:count])) <= max_height:
                for index, block in enumerate(notes[:count]):
                    column = Box(MARGIN + index * (width + GAP), BOTTOM - height, width, height)
                    ColumnFlow(self._layout, column).add_block(block)
                return BOTTOM - height, notes[count:]
        return BOTTOM, notes

    def _add_map(self, box: Box, view: SheetView, labelled: QgsVectorLayer | None) -> QgsLayoutItemMap:
        """Add the map, with the result's layers in their present styles, and the hydrants in that of ``labelled``."""
        styles = {
            layer.id(): style_xml(labelled if layer is self._hydrants else layer)
            for layer in self._layers.values()
        }
        layers = [*self._layers.values(), *(backdrop(self._loaded) if view.crs.isValid() else ())]
        return add_map(self._layout, "map", box, view, layers, styles)

    def _add_view_map(self, box: Box) -> tuple[QgsLayoutItemMap, str]:
        """Add the map of the view. Returns it with an expression that counts the hydrants that it leaves out."""
        if self._hydrants is None or self._labels is None:
            return self._add_map(box, self._view, None), str(self._hydrant_count)
        sheet_map = self._add_map(box, self._view, labelled_copy(self._hydrants, self._labels.labeling()))
        return sheet_map, f"{self._hydrant_count} - {count_in_view(sheet_map, self._hydrants)}"

    def _add_atlas_map(self, box: Box) -> tuple[QgsLayoutItemMap, str]:
        """Add the map that the atlas moves. Returns it with the number of hydrants that are on no sheet."""
        hydrants, labels, crs = self._hydrants, self._labels, self._view.crs
        if (
            hydrants is None
            or labels is None
            or (grid := atlas.plan_atlas(hydrants, labels, crs, box)) is None
        ):
            raise ValueError("an atlas needs a hydrant with a position")
        labelled = labelled_copy(hydrants, labels.labeling(grid.labels))
        for symbol in labelled.renderer().legendSymbolItems():
            labelled.renderer().checkLegendSymbolItem(symbol.ruleKey(), True)
        sheet_map = self._add_map(box, atlas.first_view(grid, crs), labelled)
        atlas.enable_atlas(self._layout, sheet_map, grid)
        self._sheet_caption = tr(
            "Sheet {sheet} of {sheets}",
            sheet="[% coalesce(nullif(@atlas_pagename, ''), 1) %]",
            sheets=len(grid.cells),
        )
        if crs.isValid():
            scale = number(1000 * grid.units_per_mm * metres_per_unit(crs), 0)
            self._sheet_caption += " · " + tr("1:{scale} on A3", scale=scale)
        return sheet_map, str(self._hydrant_count - len(grid.labels.keys() & drawn_features(labelled)))

    def _add_sidebar(self, flow: ColumnFlow, sheet_map: QgsLayoutItemMap) -> None:
        """Add what stands beside the map, with what matters most first."""
        styles, record = self._styles, self._record
        if self._is_atlas:
            caption_box = flow.take(styles.heading.height([""]), 1)
            add_template(self._layout, "sheet_number", self._sheet_caption, styles.heading, caption_box)
            atlas.add_overview(self._loaded, sheet_map, flow.take(_OVERVIEW_HEIGHT))
        heading = tr("This result may no longer hold")
        flow.add_block(TextBlock("cautions", heading, self._cautions, styles.alert_heading, styles.alert))
        flow.add_block(self._block("case", tr("Case details"), case_lines(self._loaded.result)))
        heading = tr("Summary of all sheets") if self._is_atlas else tr("Summary")
        flow.add_block(self._block("summary", heading, record["summary"][1:]))
        add_legend(flow, self._layers, styles, self._too_long)
        thresholds = [f"{caption}: {value}" for caption, value in record.get("thresholds", ())]
        flow.add_whole_block(self._block("thresholds", tr("Thresholds"), thresholds))

    def _add_remarks(self, left_out: str, top: float) -> None:
        """Say under the map what its labels give, how many hydrants it leaves out, and what is on other pages."""
        styles, width = self._styles, _MAP_WIDTH - SCALE_WIDTH
        line_height = styles.body.height([""])
        first, second, third = (
            Box(MARGIN + SCALE_WIDTH, top + row * (line_height + 0.5), width, line_height) for row in range(3)
        )
        if self._labels is not None:
            crowded = "" if self._is_atlas else tr("A label without room is left out.")
            add_label(
                self._layout, "labels", [f"{self._labels.explanation} {crowded}".strip()], styles.body, first
            )
        if self._hydrant_count:
            add_template(self._layout, "left_out", self._left_out_template(left_out), styles.alert, second)
        if pointer := self._further_pages_note():
            add_label(self._layout, "pointer", [pointer], styles.alert, third)

    def _left_out_template(self, count: str) -> str:
        """Write the label that tells how many hydrants are left out. It is empty while none is."""
        values = {"count": "{count}", "total": self._hydrant_count}
        if self._is_atlas:
            text = tr("The atlas leaves out {count} of the {total} hydrants, or their labels.", **values)
        else:
            text = tr(
                "The map leaves out {count} of the {total} hydrants. The summary is for the whole result.",
                **values,
            )
        sentence = f"replace({QgsExpression.quotedString(text)}, '{{count}}', to_string(@left_out))"
        return f"[% with_variable('left_out', {count}, if(@left_out > 0, {sentence}, '')) %]"

    def _further_pages_note(self) -> str:
        """Word the reference to the further pages, which names any warnings that are there."""
        if self._layout.pageCollection().pageCount() == 1:
            return ""
        warnings, count = self._layout.itemById("warnings"), len(self._warnings)
        if warnings is None or warnings.page() == 0:
            return (
                tr("Read the notes after the last sheet.")
                if self._is_atlas
                else tr("Continued on the next page.")
            )
        if self._is_atlas:
            return ntr(
                "Read the warning and the other notes after the last sheet.",
                "Read the {count} warnings and the other notes after the last sheet.",
                count,
            )
        return ntr(
            "Read the warning on page {page}.",
            "Read the {count} warnings, which start on page {page}.",
            count,
            page=warnings.page() + 1,
        )
