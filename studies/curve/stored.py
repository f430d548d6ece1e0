"""The curve of one hydrant in a finished review or remedy, as its card in QGIS shows it."""

from pathlib import Path

from ...catalogue import REMEDY
from ...catalogue.remedies import UPGRADED_FILE
from ...errors import input_error
from ...hydraulics.fire_demands import trace_curves
from ..common.analysis.snapping import snap_hydrants
from ..common.choosing import required_outlets
from ..review.stored import StoredReview, open_hydrant_results
from .chart import curve_chart


def stored_curve_chart(folder: Path, index: int) -> str:
    """Solve a hydrant's curve in the very model and hour that it was judged in, and draw it as SVG."""
    review = open_hydrant_results(folder)
    row = review.rows[index]
    # With all the hydrants in place, the design state is the same whichever of them is asked for.
    placed = [other for other, its_row in enumerate(review.rows) if its_row["node_id"] or other == index]
    with review.reopen(_judged_model(review, folder), time=row.get("worst_time")) as inputs:
        whole = snap_hydrants(inputs, review.hydrants(placed, inputs))
        snapped = whole.with_only_sites([placed.index(index)])
        problem = snapped.network, snapped.state.snapshot, inputs.limits, required_outlets(snapped)
        curves = snapped.model.run(inputs.scenario.workers, trace_curves, *problem)
    readings = [
        reading
        for test in review.record.get("flow_tests", ())
        if (test["hydrant_id"], test["register_row"]) == (row["hydrant_id"], row["register_row"])
        for reading in test["readings"]
    ]
    return curve_chart([row], curves, review.standard, readings)


def _judged_model(review: StoredReview, folder: Path) -> Path:
    """Find the model that a review judged, or the upgraded one of a remedy."""
    if review.record["study"] == REMEDY.name:
        return folder / UPGRADED_FILE
    if (model := review.find_model(None)) is None:
        raise input_error(
            "{file} has been moved or changed since this review, so the curve cannot be solved. Run the review again.",
            file=review.record["inputs"]["network"]["name"],
        )
    return model
