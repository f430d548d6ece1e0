"""The result of loading a network."""

from dataclasses import dataclass
from typing import Any

from ...catalogue import LOAD_NETWORK
from ...hydraulics.model import Model
from ...hydraulics.wntr_model import to_wntr
from ...language import tr, use_language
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

    def to_wntr(self) -> Any:
        """Give the model as a ``wntr.network.WaterNetworkModel``, with your own ids.

        EPANET first confirms that WNTR's copy has the same elements, and the same heads and flows in each hour
        of the model's duration, up to 14 days. It is the model of the file, whatever ``time`` and
        ``demand_factor`` were. It holds the hydraulics, the coordinates and the tags, but not water quality,
        energy prices, the title or comments.

        Raises
        ------
        InputError
            If WNTR refuses the model or changes it. The message says which part.
        """
        with use_language(self.record["language"]):
            return to_wntr(self._model)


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
