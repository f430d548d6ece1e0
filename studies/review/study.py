"""The ``review`` function: from what the user gives to a result."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...catalogue import REVIEW
from ...catalogue.profiles import DEFAULT_STANDARD
from ...layers.areas import known_area, read_areas
from ...layers.hydrants import hydrants_at_nodes, on_the_network, read_hydrants
from ...layers.registers.reader import Source
from ..case import in_language, open_case
from .assessment import Progress, assess
from .result import Review, assemble
from .settings import Quantity, Settings, node_list, with_overrides

if TYPE_CHECKING:
    from ..case import NetworkSource


def review(
    network: NetworkSource,
    hydrants: Source | None = None,
    *,
    nodes: str | Iterable[str] | None = None,
    areas: Source | None = None,
    area_type: str | None = None,
    standard: str | os.PathLike[str] = DEFAULT_STANDARD,
    crs: Any = None,
    time: str | float = "peak",
    demand_factor: Quantity = 1.0,
    min_pressure: Quantity | None = None,
    system_pressure: Quantity | None = None,
    max_velocity: Quantity | None = None,
    max_flow: Quantity = 200.0,
    snap_tolerance: Quantity = 30.0,
    lateral_length: Quantity | None = None,
    lateral_bore: Quantity | None = None,
    lateral_k: Quantity | None = None,
    id_field: str | None = None,
    node_field: str | None = None,
    area_field: str | None = None,
    ground_field: str | None = None,
    hydrants_layer: str | None = None,
    hydrants_crs: Any = None,
    areas_field: str | None = None,
    areas_layer: str | None = None,
    areas_crs: Any = None,
    encoding: str | None = None,
    ignore_unsupported: bool = False,
    workers: int | None = None,
    lang: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Review:
    """Find each hydrant's capacity, verdict and reason.

    Parameters
    ----------
    network
        An EPANET .inp file or a ``wntr.network.WaterNetworkModel``.
    hydrants, areas
        Files, GeoDataFrames or DataFrames.
    out
        A folder to write the results to. Without it nothing is written.
    progress
        Called with the hydrants done and their total, from another thread.

    The others are the flags of ``hydrantflow review``. A quantity is text with a unit, such as
    ``"1.5 bar"``, or a number in L/s, m of water, m, m/s or mm of bore.

    Raises
    ------
    InputError
        For input that cannot be used. A single hydrant that cannot be assessed raises nothing.
    """
    with in_language(lang):
        names = node_list(nodes, has_register=hydrants is not None)
        settings = Settings.parse(
            max_flow, snap_tolerance, (lateral_length, lateral_bore, lateral_k), workers
        )
        if out is not None:
            Review._check_destination(out, (network, hydrants, areas, standard))
        with open_case(
            network,
            standard=standard,
            crs=crs,
            time=time,
            demand_factor=demand_factor,
            encoding=encoding,
            ignore_unsupported=ignore_unsupported,
        ) as case:
            overrides = {
                "min_pressure": min_pressure,
                "system_pressure": system_pressure,
                "max_velocity": max_velocity,
            }
            case = replace(case, standard=with_overrides(case.standard, overrides))
            if area_type is not None:
                settings = replace(
                    settings,
                    area_type=known_area(case.standard, str(area_type), REVIEW["area_type"].in_errors),
                )
            if hydrants is None:
                register = hydrants_at_nodes(case.layout, names)
            else:
                fields = {"id": id_field, "node": node_field, "area": area_field, "ground": ground_field}
                register = read_hydrants(
                    hydrants, case.standard, fields, layer=hydrants_layer, crs=hydrants_crs, encoding=encoding
                )
                register = on_the_network(register, case.layout, settings.snap_tolerance_m)
            polygons = None
            if areas is not None:
                polygons = read_areas(
                    areas,
                    case.standard,
                    case.layout,
                    register.crs,
                    field=areas_field,
                    layer=areas_layer,
                    crs=areas_crs,
                    encoding=encoding,
                )
            result = assemble(
                case, register, polygons, settings, assess(case, register, polygons, settings, progress)
            )
        if out is not None:
            result.write(out)
        return result
