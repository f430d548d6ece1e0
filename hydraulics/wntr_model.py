"""A loaded model as WNTR's ``WaterNetworkModel``, once EPANET has confirmed that WNTR changed nothing."""

from __future__ import annotations

import re
import traceback
import warnings
from collections import defaultdict
from collections.abc import Callable
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError, input_error
from ..language import N_, number, tr
from ..scratch import temporary_folder
from .epanet.codes import EpanetOption, LinkValue, NodeValue, TimeParameter
from .epanet.corrected import CorrectedProject
from .epanet.project import EpanetError, EpanetProject, Floats
from .extended_period import HOUR_S, MAX_HOURLY_S
from .geometry import read_geometry
from .inp.islands import anchor_islands
from .inp.normalise import normalise
from .inp.text import DRAWING_SECTIONS, InpRow, ModelText, render
from .model import Model
from .network import read_network
from .workers import Workers

if TYPE_CHECKING:
    from wntr.network import WaterNetworkModel

#: The words of each row, by section and element.
_RowsByElement = dict[tuple[str, str], list[list[str]]]
#: The head in m at each node and the flow in L/s in each link, by id, at every whole hour.
_HourlyResults = tuple[dict[str, Floats], dict[str, Floats]]

_EXTRA_TRIALS = 10
_UNSOLVABLE = 110  # EPANET's error code
#: How far a head in m, or a flow in L/s, may differ.
_TOLERANCE = 0.02
#: For heads and for flows: the message, and the share of the value by which it may also differ.
_RESULT_CHECKS = (
    (N_("WNTR changes the head at node {id} in hour {hour} from {before} to {after} m."), 0),
    (N_("WNTR changes the flow in link {id} in hour {hour} from {before} to {after} L/s."), 1e-3),
)
_DECIMAL = re.compile(r"-?\d+\.\d+")
_WHITESPACE = re.compile(r"\s")


def to_wntr(model: Model) -> WaterNetworkModel:
    """Load a model in WNTR with the user's own ids, or raise :class:`InputError` that says why that fails.

    WNTR refuses some models and silently changes others. So its model is written back out, and EPANET must
    read the same elements, patterns, curves, controls and options from both, and simulate the same heads
    and flows. The result holds the hydraulics, the coordinates and the tags. Water quality, energy prices,
    the title and comments are left out, as they are from every model that HydrantFlow solves.
    """
    network = model.network
    with temporary_folder() as folder, warnings.catch_warnings(action="ignore"), Workers() as workers:
        path = folder / "model.inp"

        def run(step: Callable[[ModelText, str], Any], text: ModelText) -> Any:
            return model.run(workers, step, text, network.backend)

        if model.ignored:  # a study of the copy could not warn of it
            raise _refusal(model, tr("WNTR has no section [{section}].", section=next(iter(model.ignored))))
        if name := next(filter(_WHITESPACE.search, [*network.node_ids, *network.link_ids]), None):
            raise _refusal(model, tr("WNTR allows no space in an id, and “{id}” has one.", id=name))
        try:
            loaded = _read(model, path)
            copy = _write(loaded, path, loaded.options.hydraulic.inpfile_units)
            # WNTR converts an emitter to SI as if its exponent were 0.5, which its way back would hide.
            simulated = _write(loaded, path, "LPS") if network.has_emitter.any() else copy
        except Exception as error:  # WNTR fails with errors of every kind
            raise _refusal(model, _describe_error(error)) from error
        try:
            _check_input(model, run(_saved_rows, model.text), run(_saved_rows, copy))
            _check_results(model, run(_simulate, model.text), run(_simulate, simulated))
        except EpanetError as error:
            reason = tr(
                "EPANET cannot run both it and WNTR's copy to compare them (error {code}).", code=error.code
            )
            raise _refusal(model, reason) from error
    _add_geometry(loaded, model)
    return loaded


def _read(model: Model, path: Path) -> WaterNetworkModel:
    """Let WNTR read the user's hydraulic rows, by way of a file at ``path``."""
    import wntr

    rows = [row for row in model.text.rows if row.line and row.section not in DRAWING_SECTIONS]
    # WNTR has no default for the units, and needs them before any other option.
    units = [row for row in model.text.section("OPTIONS") if row.tokens[0].upper() == "UNITS"]
    text = render([InpRow("OPTIONS", ("UNITS", "GPM")), *units, *rows])
    path.write_text(model.text.with_names(text), encoding="utf-8")
    loaded = wntr.epanet.InpFile().read(str(path))
    loaded.name = model.origin.name
    # WNTR takes every pressure for m or psi, but would write the user's unit back and so hide its mistake.
    loaded.options.hydraulic.inpfile_pressure_units = None
    return loaded


def _write(loaded: WaterNetworkModel, path: Path, units: str) -> ModelText:
    """Let WNTR write its model in some flow units, and prepare that text for EPANET as a user's file is."""
    import wntr

    wntr.epanet.InpFile().write(str(path), loaded, units=units)
    return anchor_islands(normalise(path.read_text(encoding="utf-8"), loaded.name).text)


def _add_geometry(loaded: WaterNetworkModel, model: Model) -> None:
    """Give the elements their coordinates, vertices and tags, of which WNTR's reader refuses stray rows."""
    network, geometry = model.network, read_geometry(model)
    for index in np.flatnonzero(network.own_nodes):
        node = loaded.get_node(network.node_ids[index])
        # Missing ones stay NaN. At WNTR's default of 0, 0 such nodes would count as each other's neighbours.
        node.coordinates = tuple(geometry.node_xy[index].tolist())
        node.tag = geometry.node_tags[index] or None
    for index in np.flatnonzero(network.own_links):
        link = loaded.get_link(network.link_ids[index])
        link.vertices, link.tag = geometry.vertices[index], geometry.link_tags[index] or None


def _saved_rows(text: ModelText, backend: str) -> _RowsByElement:
    """Let EPANET read a model and save it, which spells out every default. Runs in a worker."""
    with EpanetProject(text.for_epanet, backend) as project:
        project.call("saveinpfile", b"saved.inp")  # a worker's current folder is a temporary one
    saved = normalise(Path("saved.inp").read_text(encoding="latin-1"), "saved.inp").text
    default_pattern = [row.tokens[1] for row in saved.section("OPTIONS") if row.tokens[0] == "PATTERN"]
    rows, element = defaultdict(list), ""
    for section, tokens, _ in saved.rows:
        if section == "DEMANDS":  # WNTR leaves out the name of the default pattern
            tokens = (*tokens, *default_pattern)[:3]
        words = [text.name(token) for token in tokens]
        if section != "RULES" or words[0] == "RULE":
            element = words[1 if section in ("RULES", "CONTROLS") else 0]
        rows[section, element].append(words)
    return rows


def _check_input(model: Model, original: _RowsByElement, copy: _RowsByElement) -> None:
    """Refuse a model at the first row that EPANET reads otherwise from WNTR's copy."""
    ignored = {("TIMES", "QUALITY"), ("TIMES", "STATISTIC")}
    # WNTR drops the curves that no element uses. One that is used is named in its element's row.
    ignored |= {key for key in original if key[0] == "CURVES" and key not in copy}
    if not any(model.text.section("RULES")):
        ignored.add(("TIMES", "RULE"))
    for key in original | copy:
        for before, after in zip_longest(original[key], copy[key], fillvalue=["–"]):
            if key not in ignored and not (len(before) == len(after) and all(map(_is_same, before, after))):
                section = f"[RULES] {key[1]}" if key[0] == "RULES" else f"[{key[0]}]"
                old, new = " ".join(before), " ".join(after)
                reason = tr(
                    "In {section}, WNTR changes “{before}” to “{after}”.",
                    section=section,
                    before=old,
                    after=new,
                )
                raise _refusal(model, reason)


def _is_same(before: str, after: str) -> bool:
    """Compare two words of a saved model. EPANET rounds figures to four decimals, so the last may differ."""
    if _DECIMAL.fullmatch(before) and _DECIMAL.fullmatch(after):
        return abs(float(before) - float(after)) < 1.5e-4
    return before == after


def _simulate(text: ModelText, backend: str) -> _HourlyResults:
    """Simulate a model for its own duration, up to two weeks. Runs in a worker."""
    network, heads, flows = read_network(text, backend), [], []
    with CorrectedProject(text.for_epanet, backend) as project:
        project.set_option(EpanetOption.UNBALANCED, _EXTRA_TRIALS)
        project.set_time(TimeParameter.DURATION, min(network.duration_s, MAX_HOURLY_S))
        step_s, now_s = project.time(TimeParameter.HYDRAULIC_STEP), 0
        project.restart()
        while project.solve() is not None:
            if now_s % HOUR_S == 0:
                heads.append(project.node_values(NodeValue.HEAD) * project.length_m)
                flows.append(project.link_values(LinkValue.FLOW) * project.flow_lps)
            project.set_time(TimeParameter.HYDRAULIC_STEP, min(step_s, HOUR_S - now_s % HOUR_S))
            if not (elapsed_s := project.advance()):
                return (
                    dict(zip(network.node_ids, np.transpose(heads), strict=True)),
                    dict(zip(network.link_ids, np.transpose(flows), strict=True)),
                )
            now_s += elapsed_s
    raise EpanetError(_UNSOLVABLE, "")


def _check_results(model: Model, original: _HourlyResults, copy: _HourlyResults) -> None:
    """Refuse a model if a head or a flow of WNTR's copy differs in any hour. NaN always differs."""
    for (message, relative), before, after in zip(_RESULT_CHECKS, original, copy, strict=True):
        for name, values in before.items():
            for hour in np.flatnonzero(~np.isclose(after[name], values, relative, _TOLERANCE)):
                old, new = number(values[hour], 2), number(after[name][hour], 2)
                raise _refusal(model, tr(message, id=name, hour=hour, before=old, after=new))


def _describe_error(error: BaseException) -> str:
    """Word an error of WNTR's reader, with the row that it stopped at where that is known."""
    from wntr.epanet.exceptions import ENKeyError

    error = error.__cause__ or error
    detail = re.sub(
        r" \(%s\)|,? at line.*", "", str(error), flags=re.DOTALL
    )  # a line of our file, not of the user's
    # Most of its errors name no row, but the function that reads a section has it in a variable.
    rows = [frame.f_locals.get("line") for frame, _ in traceback.walk_tb(error.__traceback__)]
    row = next((row for row in reversed(rows) if isinstance(row, str) and row != "[END]"), None)
    if row is None or isinstance(error, ENKeyError):  # an undefined id is found only after the last row
        return tr("WNTR cannot read it: {error}.", error=detail)
    return tr("WNTR cannot read “{row}”: {error}.", row=row.partition(";")[0].strip(), error=detail)


def _refusal(model: Model, reason: str) -> InputError:
    """Make the error that names the file, the reason and the remedy."""
    return input_error(
        "{file} cannot be given as a faithful WNTR model. {reason} HydrantFlow's own results are not affected. "
        "Rewrite that part of the file and try again. WNTR is safest with EPANET 2.2's elements, "
        "pressures in m or psi, times as h:mm, and every time step stated.",
        file=model.origin.name,
        reason=reason,
    )
