"""The studies of water on its way from the hydrant to the fire."""

from __future__ import annotations

from dataclasses import replace

from ..language import later
from .description import Parameter, Study, Type
from .parameters import (
    MAP_PARAMETERS,
    NETWORK_LAYERS,
    XY_CRS,
    column,
    file_parameters,
    option,
    setting,
    shared,
)

_REVIEW = Parameter(
    "review", Type.FOLDER, later("Review"), later("The result folder of a review."), "DIR", required=True
)
_MOVED_MODEL = Parameter(
    "network",
    Type.MODEL,
    later("EPANET model"),
    later("The review's model, if it has been moved since."),
    "NETWORK.inp",
    advanced=True,
)
_ROADS = (
    Parameter(
        "roads",
        Type.LINES,
        later("Roads"),
        later("Distances run along them. Without roads they are straight lines."),
        "FILE",
    ),
    *file_parameters("roads", later("Layer of the roads"), later("The roads' coordinate system")),
    Parameter(
        "join_crossings",
        Type.SWITCH,
        later("Join roads that cross"),
        later("Otherwise roads that cross without a shared vertex are taken as a bridge."),
        advanced=True,
    ),
)
_EQUIPMENT = Parameter(
    "equipment",
    Type.FILE,
    later("Equipment"),
    later("A TOML file that adds to the shipped hoses, fittings, nozzles, pumps and tankers."),
    "FILE.toml",
    advanced=True,
)
_TERRAIN = Parameter(
    "terrain", Type.RASTER, later("Terrain"), later("Ground levels in m, as GeoTIFF or ASCII grid."), "FILE"
)
_HOSE = option("hose", later("Hose"), later("Such as 63, 76-lined or W75. The default is 76."), "NAME")
_TANKER = option(
    "tanker", later("Tanker"), later("One of the equipment's, or a volume. The default is 10 m³."), "NAME|M3"
)
_HYDRANT = option("at", later("Hydrant"), later("Its id in the review."), "ID")
_LINES = Parameter("lines", Type.COUNT, later("Lines"), later("Hoses side by side. The default is 1."), "N")

COVERAGE = Study(
    name="coverage",
    title=later("Cover the buildings"),
    summary=later(
        "Tells for every building whether enough water reaches it, and how. Shows gaps in the spacing, "
        "each zone's stored water, hydrants that could go and places for new ones."
    ),
    parameters=(
        _REVIEW,
        Parameter(
            "buildings",
            Type.PLACES,
            later("Buildings"),
            later("Outlines or addresses."),
            "FILE",
            required=True,
        ),
        column("buildings_id_field", later("Column with the building's id"), "buildings", advanced=False),
        column(
            "buildings_area_field", later("Column with the building's area type"), "buildings", advanced=False
        ),
        *file_parameters(
            "buildings", later("Layer of the buildings"), later("The buildings' coordinate system")
        ),
        *_ROADS,
        option(
            "area_type",
            later("Area type elsewhere"),
            later("For buildings with no type of their own or from the review's areas."),
            "TYPE",
        ),
        setting(
            "reach",
            later("Greatest distance from hydrant to building"),
            later("Replaces the standard's."),
            "M",
        ),
        _MOVED_MODEL,
        *shared("encoding", "workers"),
        *MAP_PARAMETERS,
    ),
    geopackage="coverage.gpkg",
    layers=("new_hydrants", "hydrants", "gaps", "buildings", *NETWORK_LAYERS, "zones"),
    table="buildings",
    table_columns=("building_id", "status", "hydrant_id", "distance_m"),
)

HOSE = Study(
    name="supply_hose",
    title=later("A lay of hoses"),
    summary=later(
        "Gives the pump pressure for a wanted flow, or the flows for a pump pressure, with each nozzle's "
        "reaction, the water in the hoses and the surge."
    ),
    parameters=(
        option(
            "lay",
            later("Lay"),
            later("A TOML file, or one of the Swedish standard lays: standard, reinforced or high-risk."),
            "NAME|FILE",
        ),
        Parameter(
            "line",
            Type.LIST,
            later("A single line"),
            later("Instead of a lay: its parts from the pump on, such as 2x76=40 divider 38=40 fogfighter."),
            "PART",
        ),
        option("rise", later("Rise"), later("From the pump to the end of a single line."), "M"),
        option("flow", later("Flow"), later("Wanted at each nozzle. By default the lay's own."), "Q"),
        option("pump_pressure", later("Pump pressure"), later("Gives the flows instead."), "P"),
        _EQUIPMENT,
    ),
)

INTAKE = Study(
    name="supply_intake",
    title=later("From hydrant to engine"),
    summary=later(
        "Gives what reaches the engine through standpipe and hose, where the hydrant's own curve meets "
        "that of the lay."
    ),
    parameters=(
        replace(_REVIEW, required=False),
        _HYDRANT,
        option(
            "pressure", later("Pressure"), later("Instead of a review: a hydrant's constant pressure."), "P"
        ),
        _HOSE,
        option("length", later("Length"), later("Of the hose. The default is 20 m."), "M"),
        _LINES,
        setting(
            "lift", later("Lift"), later("From the ground to the engine's inlet. The default is 2 m."), "M"
        ),
        setting("end_pressure", later("Pressure at the end"), later("The default is 0, into a tank."), "P"),
        setting(
            "friction", later("Friction factor"), later("Darcy's f, instead of the hose's own loss."), "F"
        ),
        _MOVED_MODEL,
        _EQUIPMENT,
    ),
    chart="chart.svg",
)

PUMP = Study(
    name="supply_pump",
    title=later("A fire pump"),
    summary=later(
        "Draws a pump's curve from test points, at another speed or coupled with others, checks it against "
        "a class, and tells how high it can lift water."
    ),
    parameters=(
        Parameter(
            "points",
            Type.LIST,
            later("Test points"),
            later("Such as 0=12bar 1200l/min=10bar. Add @3 for the suction lift of a point."),
            "Q=P[@M]",
        ),
        option("pump_class", later("Pump class"), later("Such as II, to check the points against."), "NAME"),
        option("flow", later("Flow"), later("At which to give the pressure and the suction loss."), "Q"),
        option("speed", later("Speed"), later("As a share of the test's, such as 0.9."), "SHARE"),
        option("coupling", later("Coupling"), later("series or parallel, with a second pump."), "HOW"),
        Parameter(
            "second",
            Type.LIST,
            later("Second pump"),
            later("Its test points. By default it is like the first."),
            "Q=P",
            advanced=True,
        ),
        option("lift", later("Suction lift"), later("From the water's surface to the pump."), "M"),
        setting("temperature", later("Temperature"), later("Of the water, in °C. The default is 20."), "C"),
        setting("altitude", later("Altitude"), later("Above the sea. The default is 0."), "M"),
        setting("npsh", later("NPSH"), later("What the pump needs at that flow, from its data sheet."), "M"),
        setting("suction_hose", later("Suction hose"), later("The default is suction-110."), "NAME"),
        setting(
            "suction_length", later("Length of the suction hose"), later("By default the lift and 2 m."), "M"
        ),
        _EQUIPMENT,
    ),
    chart="chart.svg",
)

RELAY = Study(
    name="supply_relay",
    title=later("A relay of pumps"),
    summary=later(
        "Places the pumps that bring a flow through a long hose, on an even slope, along a line with "
        "heights or over a terrain model."
    ),
    parameters=(
        option("flow", later("Flow"), later("Such as 800l/min."), "Q", required=True),
        _HOSE,
        option("length", later("Length"), later("From the water to the fire, if there is no route."), "M"),
        option("rise", later("Rise"), later("Over that length. The default is 0."), "M"),
        Parameter(
            "route",
            Type.LINES,
            later("Route"),
            later("A line from the water to the fire, or a table of distance_m and height_m."),
            "FILE",
        ),
        *file_parameters("route", later("Layer of the route"), later("The route's coordinate system")),
        _TERRAIN,
        option(
            "outlet_pressure", later("Outlet pressure"), later("Of each pump. The default is 8 bar."), "P"
        ),
        option(
            "inlet_pressure",
            later("Inlet pressure"),
            later("The least at a pump. The default is 1.5 bar."),
            "P",
        ),
        option("end_pressure", later("Pressure at the end"), later("By default the inlet pressure."), "P"),
        _LINES,
        Parameter(
            "basins",
            Type.LIST,
            later("Basins"),
            later("The pumps that draw from an open basin: their numbers, or all. By default none."),
            "N|all",
        ),
        Parameter(
            "whole_lengths",
            Type.SWITCH,
            later("Whole hose lengths"),
            later("Puts each pump at a coupling."),
        ),
        _EQUIPMENT,
    ),
    geopackage="relay.gpkg",
    layers=("stations", "routes"),
    chart="chart.svg",
)

SHUTTLE = Study(
    name="supply_shuttle",
    title=later("A shuttle of tankers"),
    summary=later(
        "Gives a tanker's cycle time with the hydrant's real capacity, the flow that can be sustained, "
        "and the tankers that a demand needs."
    ),
    parameters=(
        option("distance", later("Distance"), later("One way, along the road."), "M", required=True),
        replace(_REVIEW, required=False),
        _HYDRANT,
        option("fill_flow", later("Fill rate"), later("Instead of a review's hydrant."), "Q"),
        _TANKER,
        option("flow", later("Flow"), later("A steady demand, instead of the steps of VAV P32."), "Q"),
        Parameter(
            "detached",
            Type.SWITCH,
            later("The fire cannot spread"),
            later("Buildings 8 m apart, 4 m from the plot line or behind fire walls. The last step lapses."),
        ),
        Parameter(
            "tankers",
            Type.COUNT,
            later("Tankers"),
            later("Those at hand. By default as many as needed."),
            "N",
        ),
        setting("speed", later("Speed"), later("The mean on the road, such as 50km/h."), "V"),
        _MOVED_MODEL,
        _EQUIPMENT,
    ),
)

PLAN = Study(
    name="supply_plan",
    title=later("Plan the water for a fire"),
    summary=later(
        "Finds the best hydrants for a place, and sets a direct lay, a relay and a shuttle side by side, "
        "with their routes, flows and equipment on one page."
    ),
    parameters=(
        _REVIEW,
        Parameter("xy", Type.POINT, later("Position"), later("Where the fire is."), required=True),
        XY_CRS,
        option("fire_flow", later("Flow"), later("By default what the area type needs."), "Q"),
        *_ROADS,
        _TERRAIN,
        _HOSE,
        setting("pump_class", later("Pump class"), later("Of the relay's pumps. The default is II."), "NAME"),
        _TANKER,
        _MOVED_MODEL,
        _EQUIPMENT,
    ),
    geopackage="plan.gpkg",
    layers=("options", "stations", "hydrants", "routes", *NETWORK_LAYERS),
    table="options",
    table_columns=("method", "status", "flow_lps", "hydrant_id"),
    clicked="xy",
)
