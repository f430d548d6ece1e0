"""Read what the sprinkler studies start from: a supply, the sizes to choose from, and pipework or a floor."""

from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from ...catalogue import SIZE
from ...errors import InputError, input_error
from ...files import InputOrigin
from ...hydraulics.sizes import PipeSizes
from ...hydraulics.sprinklers.layouts import (
    DesignCriteria,
    ProtectedFloor,
    SprinklerLayout,
    head_count,
    lay_out,
)
from ...hydraulics.sprinklers.pipes import STEEL_BORES_MM
from ...hydraulics.sprinklers.system import SupplyCurve
from ...language import N_, tr
from ...layers.pipework import Pipework, read_pipework, read_supply_curve
from ...layers.prices import read_prices
from ...standards.connection.hazard import HAZARD_CLASSES, SPRINKLER_DESIGNS
from ...standards.supply.equipment import pick_item
from ...units import FLOW, PRESSURE
from ..common.options import required
from .options import SprinklerOptions

KIND_LABELS = {"tree": N_("Tree"), "loop": N_("Looped tree"), "grid": N_("Grid")}
_MAX_HEADS = 10_000


@dataclass(frozen=True, eq=False)
class SprinklerInputs:
    """A study's options with the supply, the pipe sizes and the hazard class that they name."""

    options: SprinklerOptions
    supply: SupplyCurve | None
    sizes: PipeSizes
    hazard_name: str | None
    supply_origin: InputOrigin | None
    prices_origin: InputOrigin | None

    @property
    def origins(self) -> dict[str, InputOrigin | None]:
        """The files that were read, for ``run.json``."""
        return {"supply": self.supply_origin, "prices": self.prices_origin}


def read_sprinkler_inputs(options: SprinklerOptions) -> SprinklerInputs:
    """Read the supply and the pipe sizes, and look up the hazard class."""
    supply, supply_origin = _read_supply(options.supply, options.encoding)
    sizes, prices_origin = _read_sizes(options)
    return SprinklerInputs(options, supply, sizes, _hazard_name(options), supply_origin, prices_origin)


def read_own_pipework(options: SprinklerOptions) -> Pipework:
    """Read the user's tables of nodes and pipes."""
    nodes, pipes = required(options.nodes, SIZE["nodes"]), required(options.pipes, SIZE["pipes"])
    source = required(options.source, SIZE["source"])
    return read_pipework(nodes.source, pipes.source, source, options.encoding)


def read_floor(options: SprinklerOptions) -> tuple[ProtectedFloor, DesignCriteria]:
    """Return the floor, and the design figures of its hazard class."""
    design, dry_m2 = pick_item(SPRINKLER_DESIGNS, options.hazard_class or "", SIZE["hazard_class"].in_errors)
    if options.floor.dry:
        if dry_m2 is None:
            raise input_error("{name} has no dry form. Choose the next class up.", name=_hazard_name(options))
        design = replace(design, area_m2=dry_m2)
    floor = ProtectedFloor(
        required(options.floor.length_m, SIZE["length"]),
        required(options.floor.width_m, SIZE["width"]),
        required(options.floor.height_m, SIZE["height"]),
        options.floor.feed_length_m,
        options.floor.c,
    )
    if head_count(floor, design) > _MAX_HEADS:
        raise input_error(
            "The floor needs over {count} heads. Divide it between several valves.", count=_MAX_HEADS
        )
    return floor, replace(design, k=options.floor.k_factor or design.k)


def lay_out_floor(kind: str, floor: ProtectedFloor, design: DesignCriteria) -> SprinklerLayout:
    """Lay out the kind of system that the user chose, or raise an error if it does not fit the floor."""
    if (layout := lay_out(kind, floor, design)) is None:
        raise InputError(f"{describe_too_narrow(kind)} {tr('Choose a tree.')}")
    return layout


def describe_too_narrow(kind: str) -> str:
    """Say that a kind of system does not fit the floor."""
    return tr("{kind}: the floor is too narrow.", kind=tr(KIND_LABELS[kind]))


def _hazard_name(options: SprinklerOptions) -> str | None:
    """Return the hazard class as the standard spells it."""
    if options.hazard_class is None:
        return None
    names = {name: name for name in HAZARD_CLASSES}
    return pick_item(names, options.hazard_class, SIZE["hazard_class"].in_errors)


def _read_supply(
    texts: tuple[str, ...], encoding: str | None
) -> tuple[SupplyCurve | None, InputOrigin | None]:
    """Read a supply that is given as one pressure, as points of a curve, or as the name of a table."""
    where, origin = SIZE["supply"].in_errors, None
    if not texts:
        return None, None
    if len(texts) == 1 and Path(texts[0]).suffix.lower() in (".csv", ".txt", ".xlsx"):
        rows, origin = read_supply_curve(texts[0], encoding)
        # A pump that starts can lift a curve again. The lower pressure is the one to count on.
        points = [(flow, min(row_m for row_lps, row_m in rows if row_lps <= flow)) for flow in dict(rows)]
    elif len(texts) == 1 and "=" not in texts[0]:
        return SupplyCurve.constant(PRESSURE.positive(texts[0], where)), None
    else:
        parts = [text.partition("=") for text in texts]
        points = [
            (FLOW.not_negative(flow, where), PRESSURE.parse(pressure, where)) for flow, _, pressure in parts
        ]
    points.sort()
    is_disordered = any(after[0] == before[0] or after[1] > before[1] for before, after in pairwise(points))
    if len(points) < 2 or is_disordered:
        raise input_error(
            "{where} needs two points or more, with the pressure falling as the flow grows.", where=where
        )
    flows, pressures = np.array(points).T
    return SupplyCurve(flows, pressures, float(flows[-1])), origin


def _read_sizes(options: SprinklerOptions) -> tuple[PipeSizes, InputOrigin | None]:
    """Read the user's price list, or else price each steel size by its surface or its volume per metre."""
    if options.sizing.prices:
        return read_prices(options.sizing.prices.source, options.encoding)
    bores = STEEL_BORES_MM
    prices = np.pi * bores / 1000 if options.sizing.cost == "surface" else np.pi * bores**2 / 4000
    return PipeSizes([f"{bore:g}" for bore in bores], bores, prices), None
