"""The print layouts of a result: an A3 sheet of the current view, and an atlas of sheets with all its hydrants."""

from __future__ import annotations

import itertools

from qgis.core import QgsLayout, QgsPrintLayout
from qgis.gui import QgsMapCanvas

from ...language import tr, use_language
from .. import compat
from ..cautions import ChosenInput, cautions
from ..results import LoadedResult, result_of
from .atlas import remove_sheet_layer
from .heading import sheet_title, show_stale_notice
from .sheet import SheetBuilder
from .view import SheetView, current_view, map_crs, whole_view

__all__ = ["can_be_atlas", "make_atlas", "make_layout", "mark_if_stale", "remove_sheet_layer"]

#: The custom property of a layout that holds the id of one of its result's layers.
_RESULT_LAYER = "hydrantflow/result_layer"


def _nothing_chosen(*_: object) -> None:
    """Stand in for the form when there is none."""


def make_layout(
    loaded: LoadedResult, canvas: QgsMapCanvas | None = None, chosen_input: ChosenInput = _nothing_chosen
) -> QgsPrintLayout:
    """Make a sheet of what the canvas shows of a result, and add it to the project under a name that is not taken."""
    return _add_layout(loaded, current_view(loaded, canvas), chosen_input, is_atlas=False)


def can_be_atlas(loaded: LoadedResult) -> bool:
    """Tell whether a result has a hydrant with a position, which an atlas needs."""
    hydrants = loaded.layer("hydrants")
    return hydrants is not None and any(
        not feature.geometry().isEmpty() for feature in hydrants.getFeatures()
    )


def make_atlas(loaded: LoadedResult, chosen_input: ChosenInput = _nothing_chosen) -> QgsPrintLayout:
    """Make an atlas of all the hydrants of a result, and add it to the project. See :func:`can_be_atlas`."""
    view = whole_view(loaded, map_crs(loaded, loaded.project.crs()))
    return _add_layout(loaded, view, chosen_input, is_atlas=True)


def mark_if_stale(layout: QgsLayout, chosen_input: ChosenInput) -> None:
    """Say on every page of a layout that was made earlier if its result may no longer hold. Others are left alone."""
    layer = layout.project().mapLayer(layout.customProperty(_RESULT_LAYER, ""))
    if layer is not None and (loaded := result_of(layer, layout.project())) is not None:
        with use_language(loaded.result.record["language"]):
            if cautions(loaded.result, chosen_input):
                show_stale_notice(layout)


def _add_layout(
    loaded: LoadedResult, view: SheetView, chosen_input: ChosenInput, *, is_atlas: bool
) -> QgsPrintLayout:
    manager = loaded.project.layoutManager()
    with use_language(loaded.result.record["language"]):
        sentences = cautions(loaded.result, chosen_input)
        layout = SheetBuilder(loaded, view, sentences, is_atlas=is_atlas).build()
        if sentences:
            show_stale_notice(layout)
        title = sheet_title(loaded.result)
        title = tr("{title} (atlas)", title=title) if is_atlas else title
    names = (title + (f" ({count})" if count > 1 else "") for count in itertools.count(1))
    layout.setName(next(name for name in names if not manager.layoutByName(name)))
    layout.setCustomProperty(_RESULT_LAYER, next((layer.id() for layer in loaded.layers()), ""))
    layout.setCustomProperty(
        "pdfTextFormat", int(compat.TEXT_AS_TEXT)
    )  # so that a PDF can be searched for an id
    layout.undoStack().stack().clear()
    manager.addLayout(layout)
    return layout
