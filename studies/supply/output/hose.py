"""The result of a hose lay."""

from collections.abc import Iterator

import pandas as pd

from ....catalogue import HOSE
from ....files import InputOrigin
from ....language import N_, listing, number, tr
from ....units import BAR, LPM
from ...common.result import Result
from ..analysis.hose import LayAnalysis
from ..options import HoseOptions
from .shared import hose_warnings, supply_record


class HoseResult(Result):
    """The pressures and flows in a hose lay.

    The ``tables`` are ``nozzles``, and ``parts`` with a row for each hose and fitting. ``record`` has ``works``,
    ``pump_pressure_m``, ``flow_lps``, ``volume_l`` and ``surge_m``. There are no layers.
    """

    _study = HOSE
    _other_files = ("nozzles.csv", "parts.csv")


def hose_result(
    options: HoseOptions, title: str, origin: InputOrigin | None, analysis: LayAnalysis
) -> HoseResult:
    """Put a solved lay into tables and sentences. ``origin`` is the lay's file, which a single line lacks."""
    nozzles, parts = list(analysis.nozzle_rows()), list(analysis.part_rows())
    pump_m, (flow_lps, volume_l, surge_m) = analysis.solution.pump_m, analysis.totals
    if analysis.collapsed_points:
        text = N_("{lay}: the hose collapses at {points}, so these flows will not come. Raise the pressure.")
        summary = [tr(text, lay=title, points=listing(analysis.collapsed_points))]
    else:
        text = N_("{lay}: {flow} at {pressure} from the pump")
        summary = [tr(text, lay=title, flow=LPM(flow_lps), pressure=BAR(pump_m))]
    for row in nozzles:
        name = row["at"] if origin else row["nozzle"] or tr("The open end")
        text = N_("{nozzle}: {flow} at {pressure}, with a reaction of {force} N.")
        pressure, force = BAR.above_zero(row["pressure_m"]), number(row["reaction_n"], 0)
        summary.append(tr(text, nozzle=name, flow=LPM(row["flow_lps"]), pressure=pressure, force=force))
    summary.append(tr("The hoses take {volume} l to fill.", volume=number(volume_l, 0)))
    summary.append(tr("Shutting at once can add a surge of {pressure}.", pressure=BAR(surge_m)))
    notes = {
        "assumptions": [tr("The hoses lie straight. Kinks, and the couplings of short lays, lose more.")],
        "warnings": [*dict.fromkeys(_nozzle_warnings(analysis)), *hose_warnings(analysis.hose_loads())],
    }
    record = supply_record(HOSE, options, None, {"lay": origin}, summary=summary, **notes) | {
        "works": analysis.works,
        "pump_pressure_m": round(pump_m, 3),
        "flow_lps": round(flow_lps, 3),
        "volume_l": round(volume_l, 1),
        "surge_m": round(surge_m, 2),
    }
    tables = {"nozzles": pd.DataFrame(nozzles).round(3), "parts": pd.DataFrame(parts).round(3)}
    return HoseResult({}, record, tables=tables)


def _nozzle_warnings(analysis: LayAnalysis) -> Iterator[str]:
    for jet, flow_lps in zip(analysis.lay.jets, analysis.solution.jet_lps, strict=True):
        if not flow_lps:
            yield tr("No water reaches {point}.", point=jet.at)
        elif jet.nozzle and analysis.is_narrowed(jet):
            text = N_("Under {pressure} the automatic nozzle {nozzle} narrows, and its flow is an estimate.")
            yield tr(text, pressure=BAR(jet.nozzle.control_m), nozzle=jet.nozzle.name)
