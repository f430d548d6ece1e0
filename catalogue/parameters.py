"""The parameters that several studies share."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..language import N_
from ..units import BORE, FLOW, LENGTH, PRESSURE, RATIO, VELOCITY, Dimension
from .choices import ChoiceList
from .description import ABOVE_ZERO, ANY_NUMBER, NOT_NEGATIVE, Bounds, Parameter, Type
from .profiles import DEFAULT_STANDARD

MAX_FLOW_LPS = 200.0
SNAP_TOLERANCE_M = 30.0
NETWORK_LAYERS = ("tanks", "pumps", "valves", "junctions", "pipes")
_METAVARS = {FLOW: "FLOW", PRESSURE: "PRESSURE", LENGTH: "M", BORE: "MM", VELOCITY: "M/S"}


def column(name: str, label: str, parent: str, *, advanced: bool = True) -> Parameter:
    """Describe a parameter that names a column of the layer ``parent``."""
    hint = N_("Needed only where the column's heading is not recognised.")
    return Parameter(name, Type.FIELD, label, hint, "COLUMN", advanced, parent)


def option(name: str, label: str, hint: str, metavar: str, **details: Any) -> Parameter:
    """Describe a parameter that is typed as text. ``details`` are further fields of :class:`Parameter`."""
    return Parameter(name, Type.TEXT, label, hint, metavar, **details)


def quantity(
    name: str, label: str, hint: str, dimension: Dimension, bounds: Bounds, **details: Any
) -> Parameter:
    """Describe a number that takes a unit. ``details`` are further fields of :class:`Parameter`."""
    metavar = details.pop("metavar", _METAVARS.get(dimension, "N"))
    return option(name, label, hint, metavar, dimension=dimension, bounds=bounds, **details)


def advanced(*parameters: Parameter) -> tuple[Parameter, ...]:
    """Mark parameters as ones that most users can leave alone."""
    return tuple(replace(parameter, advanced=True) for parameter in parameters)


def file_parameters(parent: str, layer_label: str, crs_label: str) -> tuple[Parameter, Parameter]:
    """Describe the parameters that choose the layer and the CRS of the file ``parent``."""
    layer_help = N_("The layer or sheet, in a file that holds several.")
    crs_help = N_("For a file that states none, or the wrong one.")
    return (
        Parameter(f"{parent}_layer", Type.TEXT, layer_label, layer_help, "NAME", True, parent),
        Parameter(f"{parent}_crs", Type.CRS, crs_label, crs_help, "CRS", True, parent),
    )


BASEMAP = option(
    "basemap",
    N_("Basemap"),
    N_(
        "Your own XYZ address, or a WMS address with layers=NAME, for the web map. "
        "The map contacts it only when the reader picks it."
    ),
    "URL",
    advanced=True,
)
#: The parameters of every study that writes a web map.
MAP_PARAMETERS = (
    BASEMAP,
    option(
        "basemap_credit",
        N_("Credit for the basemap"),
        N_("What its owner wants the map to say."),
        "TEXT",
        advanced=True,
    ),
)

MODEL_PARAMETERS = (
    Parameter(
        "network",
        Type.MODEL,
        N_("EPANET model"),
        N_("The .inp file. It is never changed."),
        "NETWORK.inp",
        is_positional=True,
    ),
    Parameter(
        "crs",
        Type.CRS,
        N_("The model's coordinate system"),
        N_(
            "Such as EPSG:3006. By default that of a .prj file beside the model; without one the map is schematic."
        ),
        "CRS",
    ),
    Parameter(
        "standard",
        Type.STANDARD,
        N_("Standard"),
        N_("A shipped profile, or your own TOML file."),
        "NAME|FILE",
        default=DEFAULT_STANDARD,
    ),
    *advanced(
        option(
            "time",
            N_("Time"),
            N_("H:MM since the model's start, or peak: the greatest net demand of its patterns."),
            "peak|H:MM",
            default="peak",
        ),
        quantity(
            "demand_factor",
            N_("Demand factor"),
            N_("Scales what the consumers take, but no well and no draw."),
            RATIO,
            NOT_NEGATIVE,
            default=1.0,
        ),
    ),
    option(
        "encoding",
        N_("Encoding"),
        N_("The code page of text files that are not Unicode, such as cp1250. By default it is detected."),
        "NAME",
        advanced=True,
        when_empty=N_("Detected"),
    ),
    Parameter(
        "ignore_unsupported",
        Type.SWITCH,
        N_("Ignore unsupported sections"),
        N_("Go on without vendor sections that may change the hydraulics. Every result then says so."),
        advanced=True,
    ),
)


_LATERAL_HELP = N_("The lateral is the pipe from the main to the hydrant. This is for rows that give none.")
_OR_OFF = N_("Replaces the standard's; off removes the limit.")

HYDRANT_PARAMETERS = (
    Parameter(
        "hydrants",
        Type.POINTS,
        N_("Hydrants"),
        N_("The hydrant register. Without one, the junctions tagged as hydrants are used, or else all."),
        "FILE",
        when_empty=N_("The model's own"),
    ),
    column("id_field", N_("Column with the hydrant's id"), "hydrants", advanced=False),
    column("area_field", N_("Column with the hydrant's area type"), "hydrants", advanced=False),
    column("node_field", N_("Column with the model's node"), "hydrants"),
    column("ground_field", N_("Column with the ground level"), "hydrants"),
    Parameter(
        "in_service",
        Type.LIST,
        N_("Statuses that mean in service"),
        N_("Further values of the register's status columns. A hydrant with an unknown one is not assessed."),
        "VALUE",
        advanced=True,
    ),
    *file_parameters("hydrants", N_("Layer of the hydrants"), N_("The hydrants' coordinate system")),
    option(
        "nodes",
        N_("Junctions"),
        N_("Junctions to assess instead of a register, separated by commas."),
        "A,B,C",
        advanced=True,
    ),
    Parameter(
        "areas",
        Type.POLYGONS,
        N_("Areas"),
        N_("Polygons with area types. Where they overlap, the stricter counts."),
        "FILE",
    ),
    column("areas_field", N_("Column with the area's type"), "areas", advanced=False),
    *file_parameters("areas", N_("Layer of the areas"), N_("The areas' coordinate system")),
    option(
        "area_type",
        N_("Area type elsewhere"),
        N_("Such as A1, for hydrants with no type of their own or from an area. Otherwise one is assumed."),
        "TYPE",
        picked_from=ChoiceList.AREA_TYPES,
    ),
    *advanced(
        quantity(
            "min_pressure",
            N_("Least pressure at the hydrant"),
            N_("Replaces the standard's, such as 1.5bar."),
            PRESSURE,
            NOT_NEGATIVE,
            bar_up_to=4.0,
        ),
        quantity(
            "system_pressure",
            N_("Least pressure at any consumer"),
            _OR_OFF,
            PRESSURE,
            ANY_NUMBER,
            bar_up_to=3.0,
            may_be_off=True,
        ),
        quantity(
            "max_velocity",
            N_("Greatest velocity in the mains"),
            _OR_OFF,
            VELOCITY,
            ABOVE_ZERO,
            may_be_off=True,
        ),
        quantity("max_flow", N_("The largest flow searched"), "", FLOW, ABOVE_ZERO, default=MAX_FLOW_LPS),
        quantity(
            "snap_tolerance",
            N_("Greatest distance to a main"),
            N_("A hydrant farther away is not assessed."),
            LENGTH,
            ABOVE_ZERO,
            default=SNAP_TOLERANCE_M,
        ),
        quantity("lateral_length", N_("Length of the lateral"), _LATERAL_HELP, LENGTH, NOT_NEGATIVE),
        quantity("lateral_bore", N_("Bore of the lateral"), _LATERAL_HELP, BORE, ABOVE_ZERO),
        quantity("lateral_k", N_("Loss coefficient of the lateral"), _LATERAL_HELP, RATIO, NOT_NEGATIVE),
    ),
    Parameter(
        "workers",
        Type.COUNT,
        N_("Workers"),
        N_("Processes that solve at once. By default as many as pay off. The results are the same."),
        "N",
        advanced=True,
        bounds=Bounds(1, 256),
        when_empty=N_("As many as pay off"),
    ),
)
XY_CRS = Parameter(
    "xy_crs",
    Type.CRS,
    N_("Coordinate system of X and Y"),
    N_("By default the model's."),
    "CRS",
    advanced=True,
)

TIME_OR_WORST = option(
    "time",
    N_("Time"),
    N_("H:MM since the model's start, peak, or worst: each hydrant's worst hour."),
    "peak|worst|H:MM",
    default="peak",
    advanced=True,
)
#: The parameters of the studies that judge every hydrant.
REVIEW_PARAMETERS = (
    *(TIME_OR_WORST if parameter.name == "time" else parameter for parameter in MODEL_PARAMETERS),
    *HYDRANT_PARAMETERS,
    option(
        "scheduler",
        N_("Dask scheduler"),
        N_("The address of a cluster to solve on."),
        "ADDRESS",
        advanced=True,
    ),
)
PRICES = Parameter(
    "prices",
    Type.TABLE,
    N_("Prices"),
    N_("A table of the sizes to choose from, with bore_mm and price_per_m."),
    "FILE",
    advanced=True,
    when_empty=N_("Relative costs"),
)
VALVES = Parameter(
    "valves", Type.POINTS, N_("Valves"), N_("Shut-off valves. Without them any pipe can be shut."), "FILE"
)


def hydrant_parameters(*, without: tuple[str, ...]) -> tuple[Parameter, ...]:
    """Select the hydrant parameters whose names do not begin with any of ``without``."""
    return tuple(parameter for parameter in HYDRANT_PARAMETERS if not parameter.name.startswith(without))


def shared(*names: str) -> tuple[Parameter, ...]:
    """Select the model and hydrant parameters with these names."""
    return tuple(
        parameter for parameter in (*MODEL_PARAMETERS, *HYDRANT_PARAMETERS) if parameter.name in names
    )
