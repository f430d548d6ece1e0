"""The equipment that a user chooses, and what must be said of it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from ...errors import InputError
from ...files import unknown_key
from ...hydraulics.supply.equipment import Fitting, Hose
from ...hydraulics.supply.shuttle import Tanker
from ...language import number, tr
from ...standards.supply.equipment import Equipment, find, pick
from ...units import BAR, LPM, VOLUME, metres
from ..arguments import Asked

_HOSE = "76"
#: From the ground to an engine's inlet.
LIFT_M = 2.0
INTAKE_HOSE_M = 20.0


def chosen_hose(asked: Asked, equipment: Equipment) -> Hose:
    return pick(equipment.hoses, asked["hose"] or _HOSE, asked.where("hose"))


def chosen_tanker(asked: Asked, equipment: Equipment) -> Tanker:
    """By its name, or the standard one with another volume."""
    name = asked["tanker"] or "standard"
    where = asked.where("tanker")
    if named := find(equipment.tankers, name):
        return named
    try:
        return replace(equipment.tankers["standard"], volume_m3=VOLUME.positive(name, where))
    except InputError:
        raise unknown_key(where, str(name), [*equipment.tankers, "8m3"]) from None


@dataclass(frozen=True)
class Intake:
    """Standpipe and hose, from a hydrant to an engine beside it."""

    standpipe: Fitting
    hose: Hose
    length_m: float = INTAKE_HOSE_M
    lines: int = 1
    #: The lift, and any pressure that is needed at the end.
    static_m: float = LIFT_M

    def need_m(self, flow_lps: float) -> float:
        return (
            self.static_m
            + self.standpipe.loss_m(flow_lps)
            + self.hose.loss_m(flow_lps / self.lines, self.length_m)
        )

    def __str__(self) -> str:
        return tr(
            "The intake is a standpipe and {lines} × {length} of hose {hose}, against {static} m.",
            lines=self.lines,
            length=metres(self.length_m),
            hose=self.hose.name,
            static=number(self.static_m),
        )


def hose_warnings(hose: Hose, flow_lps: float, pressure_m: float = 0.0) -> Iterator[str]:
    """For one line of it."""
    if flow_lps > hose.doubtful_lps * (1 + 1e-6):
        yield tr(
            "The table for hose {hose} is doubtful above {limit}. At {flow} it gives {loss} per 100 m, "
            "but the square law gives {square}.",
            hose=hose.name,
            limit=LPM(hose.doubtful_lps),
            flow=LPM(flow_lps),
            loss=BAR(hose.loss_m(flow_lps, 100)),
            square=BAR(hose.loss_m(hose.doubtful_lps, 100) * (flow_lps / hose.doubtful_lps) ** 2),
        )
    if hose.table and flow_lps > hose.table[-1][0] * (1 + 1e-6):
        yield tr(
            "The table for hose {hose} ends at {flow}, and was drawn on by the square law.",
            hose=hose.name,
            flow=LPM(hose.table[-1][0]),
        )
    if pressure_m > hose.most_pressure_m:
        yield tr(
            "Hose {hose} would see {pressure}, over its {limit}.",
            hose=hose.name,
            pressure=BAR(pressure_m),
            limit=BAR(hose.most_pressure_m),
        )


def tanker_assumption(tanker: Tanker) -> str:
    return tr(
        "A tanker holds {volume} m³, drives at {speed} km/h, fills at up to {fill}, empties at {discharge} into a "
        "basin that holds one load, and needs {minutes} min more at each end.",
        volume=number(tanker.volume_m3),
        speed=number(3.6 * tanker.speed_ms),
        fill=LPM(tanker.most_fill_lps),
        discharge=LPM(tanker.discharge_lps),
        minutes=number(tanker.handling_s / 60),
    )
