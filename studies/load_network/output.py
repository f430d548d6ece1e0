"""The result of loading a network."""

from dataclasses import dataclass

from ...catalogue import LOAD_NETWORK
from ...hydraulics.model import Model
from ...language import tr
from ...layers.fields import LAYER_LABELS
from ...layers.network_frames import network_frames
from ...layers.styles import network_styles
from ..common.analysis.steady_state import SolvedNetwork
from ..common.output.state_notes import StateNotes
from ..common.record import model_run_record
from ..common.result import Result


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NetworkResult(Result):
    """A model as the layers pipes, junctions, tanks, pumps and valves."""

    _model: Model

    _study = LOAD_NETWORK


def build_result(solved: SolvedNetwork) -> NetworkResult:
    """Put a solved network into styled layers."""
    layers, notes = network_frames(solved.scenario.layout, solved.network, solved.state), StateNotes(solved)
    sizes = [f"{tr(LAYER_LABELS[name])}: {len(frame)}" for name, frame in layers.items()]
    record = model_run_record(
        LOAD_NETWORK,
        solved,
        inputs={},
        settings={},
        summary=[solved.model.origin.name, *sizes],
        assumptions=notes.assumptions,
        warnings=notes.warnings,
    )
    return NetworkResult(layers, record, _styles=network_styles(), _model=solved.model)
