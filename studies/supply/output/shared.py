"""What the results of the supply studies share: the record, and the sentences about the equipment."""

from collections.abc import Iterable, Iterator
from typing import Any

from ....catalogue import Study
from ....files import InputOrigin
from ....hydraulics.supply.shuttle import Tanker
from ....language import N_, number, tr
from ....units import BAR, LPM, format_metres
from ...common.record import run_record
from ...review.stored import StoredReview
from ..analysis.equipment import HoseLoad, IntakeLay
from ..options import SupplyOptions


def supply_record(
    study: Study,
    options: SupplyOptions,
    review: StoredReview | None,
    origins: dict[str, InputOrigin | None],
    **sentences: Any,
) -> dict[str, Any]:
    """Make the record of a supply study. ``origins`` are its other files, and ``sentences`` go to ``run_record``."""
    inputs = (review.origins if review else {}) | origins | {"equipment": options.inventory.origin}
    standard = review.standard if review else None
    return run_record(study, standard, inputs=inputs, settings=dict(options.as_entered), **sentences)


def hose_warnings(loads: Iterable[HoseLoad]) -> list[str]:
    """Warn, once for each case, of hoses that are used outside their data."""
    return list(dict.fromkeys(warning for load in loads for warning in _load_warnings(load)))


def _load_warnings(load: HoseLoad) -> Iterator[str]:
    hose = load.hose
    if load.is_table_doubtful:
        yield tr(
            "The table for hose {hose} is doubtful above {limit}. At {flow} it gives {loss} per 100 m, "
            "but the square law gives {square}.",
            hose=hose.name,
            limit=LPM(hose.doubtful_lps),
            flow=LPM(load.flow_lps),
            loss=BAR(hose.loss_m(load.flow_lps, 100)),
            square=BAR(load.square_law_loss_m),
        )
    if load.is_beyond_table:
        text = N_("The table for hose {hose} ends at {flow}, and was extended by the square law.")
        yield tr(text, hose=hose.name, flow=LPM(hose.table[-1][0]))
    if load.is_over_pressure:
        text = N_("Hose {hose} would see {pressure}, over its {limit}.")
        yield tr(text, hose=hose.name, pressure=BAR(load.pressure_m), limit=BAR(hose.max_pressure_m))


def describe_intake(lay: IntakeLay) -> str:
    """Say what is assumed to lie between the hydrant and the engine."""
    text = N_("The intake is a standpipe and {lines} × {length} of hose {hose}, against a {static} m head.")
    length, static = format_metres(lay.length_m), number(lay.static_m)
    return tr(text, lines=lay.lines, length=length, hose=lay.hose.name, static=static)


def describe_tanker(tanker: Tanker) -> str:
    """Say what is assumed of a tanker."""
    return tr(
        "A tanker holds {volume} m³, drives at {speed} km/h, fills at up to {fill}, empties at {discharge} into a "
        "basin that holds one load, and needs {minutes} min more at each end.",
        volume=number(tanker.volume_m3),
        speed=number(3.6 * tanker.speed_ms),
        fill=LPM(tanker.max_fill_lps),
        discharge=LPM(tanker.discharge_lps),
        minutes=number(tanker.handling_s / 60),
    )
