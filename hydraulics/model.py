"""The loading of a user's model, which is decoded, normalised and opened in the first EPANET that takes it."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from ..errors import InputError, input_error
from ..files import InputOrigin, decode, read_input
from ..language import current, tr
from ..scratch import temporary_folder
from .epanet import library
from .epanet.project import EpanetError
from .inp.epanet_errors import cannot_open_error, parse_errors
from .inp.islands import anchor_islands
from .inp.normalise import LINE_END, normalise
from .inp.text import ModelText
from .network import Network, read_network
from .study_cache import cached
from .workers import SolverLost, Workers, timeout_for

if TYPE_CHECKING:
    from wntr.network import WaterNetworkModel

Result = TypeVar("Result")

_TIMEOUT_FACTOR = 20  # a day's simulation may take this much longer than one hydrant


@dataclass(frozen=True, eq=False)
class Model:
    """A model that EPANET has accepted: its file, its normalised text and its network."""

    origin: InputOrigin
    #: The file as it was read.
    source: bytes
    text: ModelText
    network: Network
    notes: tuple[str, ...]
    #: Vendor sections that may change the hydraulics and that the user chose to go on without.
    ignored: tuple[str, ...]

    def with_text(self, text: ModelText, workers: Workers) -> Model:
        """Return the same model with an edited text, such as one with split pipes."""
        if text is self.text:
            return self
        backend = self.network.backend
        sources = ("network", text.for_epanet, text.prefix, text.aliased, backend)
        return replace(
            self, text=text, network=cached(sources, partial(self.run, workers, read_network, text, backend))
        )

    def run(
        self, workers: Workers, function: Callable[..., Result], *arguments: Any, effort: int = 1
    ) -> Result:
        """Run a function on the whole model in a worker. ``effort`` multiplies the time that it is allowed."""
        return _run(workers, self.origin.name, self.text, function, *arguments, effort=effort)


def load_model(
    source: str | os.PathLike[str] | WaterNetworkModel,
    workers: Workers,
    *,
    encoding: str | None = None,
    ignore_unsupported: bool = False,
) -> Model:
    """Open a model file or a WNTR model, or raise :class:`InputError` with EPANET's complaint."""
    if isinstance(source, str | os.PathLike):
        (data, origin), notes = read_input(Path(source)), []
    else:
        data, origin = _written_by_wntr(source)
        notes = [tr("The model was solved as WNTR writes it, which can differ from the file that WNTR read.")]
    sources = ("model", data, origin, encoding, ignore_unsupported, current())
    return cached(sources, partial(open_model, data, origin, workers, encoding, ignore_unsupported, notes))


def open_model(
    data: bytes,
    origin: InputOrigin,
    workers: Workers,
    encoding: str | None,
    ignore_unsupported: bool,
    notes: Sequence[str] = (),
) -> Model:
    """Open the bytes of a model file, or raise :class:`InputError` with EPANET's complaint."""
    decoded = decode(data, origin.name, encoding)
    normalised = normalise(decoded.text, origin.name, ignore_unsupported)
    text = anchor_islands(normalised.text)

    errors_by_backend = []
    for backend in library.backends():
        try:
            network = _run(workers, origin.name, text, read_network, text, backend)
        except EpanetError as error:
            errors_by_backend.append(parse_errors(error.report, text))
        else:
            notes = (*notes, *decoded.notes(origin.name), *normalised.notes)
            return Model(origin, data, text, network, notes, normalised.ignored)
    if not errors_by_backend:
        raise input_error("No EPANET library loads on this computer. Install the package epanet-plus.")
    # The version that reports the fewest errors is the one that the file was written for.
    raise cannot_open_error(origin.name, LINE_END.split(decoded.text), min(errors_by_backend, key=len))


def _run(
    workers: Workers,
    name: str,
    text: ModelText,
    function: Callable[..., Result],
    *arguments: Any,
    effort: int = 1,
) -> Result:
    """Call a function in a worker, and turn a crash or a hang into an error that names the file."""
    try:
        return workers.call(effort * _TIMEOUT_FACTOR * timeout_for(len(text.rows)), function, *arguments)
    except SolverLost as error:
        raise crashed_on(name) from error


def crashed_on(name: str) -> InputError:
    """Make the error for a model that EPANET cannot even prepare."""
    return input_error(
        "EPANET crashed or hung on {file}. Open the model in EPANET, see that it runs, and save it anew.",
        file=name,
    )


def _written_by_wntr(model: WaterNetworkModel) -> tuple[bytes, InputOrigin]:
    """Have WNTR write its model as a file, and return the bytes and their origin."""
    import wntr

    if not isinstance(model, wntr.network.WaterNetworkModel):
        raise input_error(
            "The network must be a path or a WaterNetworkModel, not {kind}.", kind=type(model).__name__
        )
    with temporary_folder() as folder:
        path = Path(folder, "model.inp")
        wntr.epanet.InpFile().write(str(path), model, units=model.options.hydraulic.inpfile_units)
        data, origin = read_input(path)
    return data, InputOrigin("WaterNetworkModel", None, origin.sha256)
