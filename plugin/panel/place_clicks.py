"""The clicks on the map that enter a study's places, and the markers that they leave."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsPointXY
from qgis.gui import QgsMapCanvas, QgsMapToolEmitPoint, QgsVertexMarker
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QPushButton

from ...catalogue import CONNECTION, STATEMENT
from ...layers.palette import HIGHLIGHT
from ..cautions import layer_checksum
from .form import SettingsForm
from .inputs import input_name
from .inputs.places import parse_position, split_pairs
from .model_crs import transformed


class PlaceClicks(QObject):
    """The map tool that enters a place in the form, and a marker for each position that the form holds.

    ``clicked`` carries the point on the map.
    """

    clicked = pyqtSignal(object)

    def __init__(self, canvas: QgsMapCanvas, form: SettingsForm, button: QPushButton) -> None:
        super().__init__(form)
        self._canvas, self._form, self._button = canvas, form, button
        self.markers: list[QgsVertexMarker] = []
        #: Where the hydrants that were entered by their ids were clicked, in the CRS of the form's positions.
        self._positions: dict[str, QgsPointXY] = {}
        #: The state of the register when each of those ids was entered.
        self._register_states: dict[str, tuple[str, str]] = {}
        self._is_shown = False
        self.tool = QgsMapToolEmitPoint(canvas)
        self.tool.setButton(button)
        self.tool.canvasClicked.connect(lambda point: self.clicked.emit(QgsPointXY(point)))
        button.clicked.connect(self.set_tool)
        form.studies.currentIndexChanged.connect(self._on_study_changed)
        form.edited.connect(self.update_markers)
        form.filled.connect(self._forget_clicks)
        self._on_study_changed()

    def set_tool(self, active: bool) -> None:
        """Turn the map tool on or off."""
        (self._canvas.setMapTool if active else self._canvas.unsetMapTool)(self.tool)

    def set_shown(self, is_shown: bool) -> None:
        """Show or hide the markers, with the panel."""
        self._is_shown = is_shown
        self.update_markers()

    def enter(self, point: QgsPointXY, hydrant_id: str | None) -> None:
        """Enter a point on the map as a place of the chosen study, or the id of the hydrant there."""
        crs, widget = self._form.place_crs(), self._input()
        position = transformed(point, self._canvas.mapSettings().destinationCrs(), crs)
        if position is None or widget is None:
            return
        if hydrant_id and widget.parameter.name == "at":
            self._positions[hydrant_id] = position
            self._register_states[hydrant_id] = self._register_state()
            widget.add_place(hydrant_id)
            return
        if self._form.study in (CONNECTION, STATEMENT):
            self._form.inputs["node"].set_text("")
        widget.add_place(self._format(position))

    def replace_outdated_ids(self) -> None:
        """Put the position in place of each clicked id that may mean another hydrant, as the register has changed."""
        widget = self._input()
        if widget is None or self._positions.keys().isdisjoint(widget.places()):
            return
        state = self._register_state()
        outdated = {name for name, earlier in self._register_states.items() if earlier != state}
        pairs = [
            (self._format(self._positions[place]) if place in outdated else place, flow)
            for place, flow in split_pairs(widget.text())
        ]
        if not outdated.isdisjoint(widget.places()):
            widget.set_text("; ".join("=".join(filter(None, pair)) for pair in pairs))

    def update_markers(self) -> None:
        """Draw a marker at each of the chosen study's places whose position is known."""
        for marker in self.markers:
            self._canvas.scene().removeItem(marker)
        self.markers = []
        widget = self._input()
        for place in widget.places() if widget is not None and self._is_shown else ():
            position = self._positions.get(place, parse_position(place))
            map_crs = self._canvas.mapSettings().destinationCrs()
            if (
                position is not None
                and (point := transformed(position, self._form.place_crs(), map_crs)) is not None
            ):
                self.markers.append(_marker(self._canvas, point))

    def _format(self, position: QgsPointXY) -> str:
        crs = self._form.place_crs()
        decimals = 7 if crs.isGeographic() else 1 if crs.isValid() else 3
        return f"{position.x():.{decimals}f},{position.y():.{decimals}f}"

    def _register_state(self) -> tuple[str, str]:
        """Return what decides which hydrant an id means: the register's checksum, and the chosen column."""
        register = self._form.inputs["hydrants"].opened()
        return "" if register is None else layer_checksum(register), self._form.inputs["id_field"].text()

    def _input(self) -> Any:
        """Return the input that a click sets in the chosen study, or None if it has none."""
        study = self._form.study
        return self._form.inputs[input_name(study, study[study.clicked])] if study.clicked else None

    def _on_study_changed(self) -> None:
        """Put the map tool away, and show its button only if the chosen study takes a point on the map."""
        self.set_tool(False)
        self._button.setVisible(self._form.study.clicked is not None)
        self.update_markers()

    def _forget_clicks(self) -> None:
        self._positions, self._register_states = {}, {}
        self.update_markers()


def _marker(canvas: QgsMapCanvas, point: QgsPointXY) -> QgsVertexMarker:
    marker = QgsVertexMarker(canvas)
    marker.setCenter(point)
    marker.setIconType(QgsVertexMarker.IconType.ICON_BOX)
    marker.setColor(QColor(HIGHLIGHT))
    marker.setIconSize(24)
    marker.setPenWidth(3)
    return marker
