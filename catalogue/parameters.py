"""The parameters that several studies share."""

from __future__ import annotations

from ..language import later
from .description import Parameter, Type

NETWORK_LAYERS = ("tanks", "pumps", "valves", "junctions", "pipes")

BASEMAP = Parameter(
    "basemap",
    Type.TEXT,
    later("Basemap"),
    later(
        "Your own XYZ address, or a WMS address with layers=NAME, for the web map. "
        "The map contacts it only when the reader picks it."
    ),
    "URL",
    advanced=True,
)
#: Those of every study that writes a web map.
MAP_PARAMETERS = (
    BASEMAP,
    Parameter(
        "basemap_credit",
        Type.TEXT,
        later("Credit for the basemap"),
        later("What its owner wants the map to say."),
        "TEXT",
        advanced=True,
    ),
)

MODEL_PARAMETERS = (
    Parameter(
        "network",
        Type.MODEL,
        later("EPANET model"),
        later("The .inp file. It is never changed."),
        "NETWORK.inp",
        is_positional=True,
    ),
    Parameter(
        "crs",
        Type.CRS,
        later("The model's coordinate system"),
        later(
            "Such as EPSG:3006. By default that of a .prj file beside the model; without one the map is schematic."
        ),
        "CRS",
    ),
    Parameter(
        "standard",
        Type.STANDARD,
        later("Standard"),
        later("A shipped profile, or your own TOML file. The default is vav-p83."),
        "NAME|FILE",
    ),
    Parameter(
        "time",
        Type.TEXT,
        later("Time"),
        later(
            "H:MM since the model's start, or peak (the default): the greatest net demand of its patterns."
        ),
        "peak|H:MM",
        advanced=True,
    ),
    Parameter(
        "demand_factor",
        Type.TEXT,
        later("Demand factor"),
        later("Scales what the consumers take, but no well and no draw. The default is 1."),
        "FACTOR",
        advanced=True,
    ),
    Parameter(
        "encoding",
        Type.TEXT,
        later("Encoding"),
        later("The code page of text files that are not Unicode, such as cp1250. By default it is detected."),
        "NAME",
        advanced=True,
    ),
    Parameter(
        "ignore_unsupported",
        Type.SWITCH,
        later("Ignore unsupported sections"),
        later("Go on without vendor sections that may change the hydraulics. Every result then says so."),
        advanced=True,
    ),
)


def column(name: str, label: str, parent: str, *, advanced: bool = True) -> Parameter:
    hint = later("Needed only where the column's heading is not recognised.")
    return Parameter(name, Type.FIELD, label, hint, "COLUMN", advanced, parent)


def option(name: str, label: str, hint: str, metavar: str, *, required: bool = False) -> Parameter:
    return Parameter(name, Type.TEXT, label, hint, metavar, required=required)


def setting(name: str, label: str, hint: str, metavar: str) -> Parameter:
    return Parameter(name, Type.TEXT, label, hint, metavar, advanced=True)


def file_parameters(parent: str, layer_label: str, crs_label: str) -> tuple[Parameter, Parameter]:
    """The choice of a file's layer and of its CRS."""
    layer_help = later("The layer or sheet, in a file that holds several.")
    crs_help = later("For a file that states none, or the wrong one.")
    return (
        Parameter(f"{parent}_layer", Type.TEXT, layer_label, layer_help, "NAME", True, parent),
        Parameter(f"{parent}_crs", Type.CRS, crs_label, crs_help, "CRS", True, parent),
    )


_LATERAL_HELP = later("For hydrants whose row gives none.")

TOWN_PARAMETERS = (
    Parameter(
        "hydrants",
        Type.POINTS,
        later("Hydrants"),
        later("The hydrant register. Without one, the junctions tagged as hydrants are used, or else all."),
        "FILE",
    ),
    column("id_field", later("Column with the hydrant's id"), "hydrants", advanced=False),
    column("area_field", later("Column with the hydrant's area type"), "hydrants", advanced=False),
    column("node_field", later("Column with the model's node"), "hydrants"),
    column("ground_field", later("Column with the ground level"), "hydrants"),
    Parameter(
        "in_service",
        Type.LIST,
        later("Statuses that mean in service"),
        later(
            "Further values of the register's status columns. A hydrant with an unknown one is not assessed."
        ),
        "VALUE",
        advanced=True,
    ),
    *file_parameters("hydrants", later("Layer of the hydrants"), later("The hydrants' coordinate system")),
    setting(
        "nodes",
        later("Junctions"),
        later("Junctions to assess instead of a register, parted by commas."),
        "A,B,C",
    ),
    Parameter(
        "areas",
        Type.POLYGONS,
        later("Areas"),
        later("Polygons with area types. Where they overlap, the stricter counts."),
        "FILE",
    ),
    column("areas_field", later("Column with the area's type"), "areas", advanced=False),
    *file_parameters("areas", later("Layer of the areas"), later("The areas' coordinate system")),
    Parameter(
        "area_type",
        Type.TEXT,
        later("Area type elsewhere"),
        later(
            "Such as A1, for hydrants with no type of their own or from an area. Otherwise one is assumed."
        ),
        "TYPE",
    ),
    setting(
        "min_pressure",
        later("Least pressure at the hydrant"),
        later("Replaces the standard's, such as 1.5bar."),
        "M",
    ),
    setting(
        "system_pressure",
        later("Least pressure at any consumer"),
        later("Replaces the standard's; off removes the limit."),
        "M",
    ),
    setting(
        "max_velocity",
        later("Greatest velocity in the mains"),
        later("Replaces the standard's; off removes the limit."),
        "M/S",
    ),
    setting("max_flow", later("The largest flow searched"), later("The default is 200 L/s."), "LPS"),
    setting(
        "snap_tolerance",
        later("Greatest distance to a main"),
        later("A hydrant farther away is not assessed. The default is 30 m."),
        "M",
    ),
    setting("lateral_length", later("Length of the lateral"), _LATERAL_HELP, "M"),
    setting("lateral_bore", later("Bore of the lateral"), _LATERAL_HELP, "MM"),
    setting("lateral_k", later("Loss coefficient of the lateral"), _LATERAL_HELP, "K"),
    Parameter(
        "workers",
        Type.COUNT,
        later("Workers"),
        later("Processes that solve at once. By default as many as pay off. The results are the same."),
        "N",
        advanced=True,
    ),
)
XY_CRS = Parameter(
    "xy_crs",
    Type.CRS,
    later("Coordinate system of X and Y"),
    later("By default the model's."),
    "CRS",
    advanced=True,
)

TIME_OR_WORST = setting(
    "time",
    later("Time"),
    later("H:MM since the model's start, peak (the default), or worst: each hydrant's worst hour."),
    "peak|worst|H:MM",
)
#: Those of the studies that judge every hydrant.
REVIEW_PARAMETERS = (
    *(TIME_OR_WORST if parameter.name == "time" else parameter for parameter in MODEL_PARAMETERS),
    *TOWN_PARAMETERS,
    setting("scheduler", later("Dask scheduler"), later("The address of a cluster to solve on."), "ADDRESS"),
)
PRICES = Parameter(
    "prices",
    Type.TABLE,
    later("Prices"),
    later("A table of the sizes to choose from, with bore_mm and price_per_m."),
    "FILE",
    advanced=True,
)
VALVES = Parameter(
    "valves",
    Type.POINTS,
    later("Valves"),
    later("Shut-off valves. Without them any pipe can be shut."),
    "FILE",
)


def town_parameters(*, without: tuple[str, ...]) -> tuple[Parameter, ...]:
    """Those whose names do not begin with any of these."""
    return tuple(parameter for parameter in TOWN_PARAMETERS if not parameter.name.startswith(without))


def shared(*names: str) -> tuple[Parameter, ...]:
    """Those of the model and the town with these names."""
    return tuple(parameter for parameter in (*MODEL_PARAMETERS, *TOWN_PARAMETERS) if parameter.name in names)
