"""The studies of water on its way from the hydrant to the fire."""

from __future__ import annotations

from dataclasses import replace

from ..language import N_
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
    "review", Type.FOLDER, N_("Review"), N_("The result folder of a review."), "DIR", required=True
)
_MOVED_MODEL = Parameter(
    "network",
    Type.MODEL,
    N_("EPANET model"),
    N_("The review's model, if it has been moved since."),
    "NETWORK.inp",
    advanced=True,
)
_ROADS = (
    Parameter(
        "roads",
        Type.LINES,
        N_("Roads"),
        N_("Distances run along them. Without roads they are straight lines."),
        "FILE",
    ),
    *file_parameters("roads", N_("Layer of the roads"), N_("The roads' coordinate system")),
    Parameter(
        "join_crossings",
        Type.SWITCH,
        N_("Join roads that cross"),
        N_("Otherwise roads that cross without a shared vertex are taken as a bridge."),
        advanced=True,
    ),
)
_EQUIPMENT = Parameter(
    "equipment",
    Type.FILE,
    N_("Equipment"),
    N_("A TOML file that adds to the shipped hoses, fittings, nozzles, pumps and tankers."),
    "FILE.toml",
    advanced=True,
)
_TERRAIN = Parameter(
    "terrain", Type.RASTER, N_("Terrain"), N_("Ground levels in m, as GeoTIFF or ASCII grid."), "FILE"
)
_HOSE = option("hose", N_("Hose"), N_("Such as 63, 76-lined or W75. The default is 76."), "NAME")
_TANKER = option(
    "tanker", N_("Tanker"), N_("One of the equipment's, or a volume. The default is 10 m³."), "NAME|M3"
)
_HYDRANT = option("at", N_("Hydrant"), N_("Its id in the review."), "ID")
_LINES = Parameter("lines", Type.COUNT, N_("Lines"), N_("Hoses side by side. The default is 1."), "N")

COVERAGE = Study(
    name="coverage",
    result="CoverageResult",
    title=N_("Cover the buildings"),
    summary=N_(
        "Tells for every building whether enough water reaches it, and how. Shows gaps in the spacing, "
        "each zone's stored water, hydrants that could go and places for new ones."
    ),
    parameters=(
        _REVIEW,
        Parameter(
            "buildings",
            Type.PLACES,
            N_("Buildings"),
            N_("Outlines or addresses."),
            "FILE",
            required=True,
        ),
        column("buildings_id_field", N_("Column with the building's id"), "buildings", advanced=False),
        column(
            "buildings_area_field", N_("Column with the building's area type"), "buildings", advanced=False
        ),
        *file_parameters("buildings", N_("Layer of the buildings"), N_("The buildings' coordinate system")),
        *_ROADS,
        option(
            "area_type",
            N_("Area type elsewhere"),
            N_("For buildings with no type of their own or from the review's areas."),
            "TYPE",
        ),
        setting(
            "reach",
            N_("Greatest distance from hydrant to building"),
            N_("Replaces the standard's."),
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
    result="HoseResult",
    title=N_("A lay of hoses"),
    summary=N_(
        "Gives the pump pressure for a wanted flow, or the flows for a pump pressure, with each nozzle's "
        "reaction, the water in the hoses and the surge."
    ),
    parameters=(
        option(
            "lay",
            N_("Lay"),
            N_("A TOML file, or one of the Swedish standard lays: standard, reinforced or high-risk."),
            "NAME|FILE",
        ),
        Parameter(
            "line",
            Type.LIST,
            N_("A single line"),
            N_("Instead of a lay: its parts from the pump on, such as 2x76=40 divider 38=40 fogfighter."),
            "PART",
        ),
        option("rise", N_("Rise"), N_("From the pump to the end of a single line."), "M"),
        option("flow", N_("Flow"), N_("Wanted at each nozzle. By default the lay's own."), "Q"),
        option("pump_pressure", N_("Pump pressure"), N_("Gives the flows instead."), "P"),
        _EQUIPMENT,
    ),
)

INTAKE = Study(
    name="supply_intake",
    result="IntakeResult",
    title=N_("From hydrant to engine"),
    summary=N_(
        "Gives what reaches the engine through standpipe and hose, where the hydrant's own curve meets "
        "that of the lay."
    ),
    parameters=(
        replace(_REVIEW, required=False),
        _HYDRANT,
        option("pressure", N_("Pressure"), N_("Instead of a review: a hydrant's constant pressure."), "P"),
        _HOSE,
        option("length", N_("Length"), N_("Of the hose. The default is 20 m."), "M"),
        _LINES,
        setting("lift", N_("Lift"), N_("From the ground to the engine's inlet. The default is 2 m."), "M"),
        setting("end_pressure", N_("Pressure at the end"), N_("The default is 0, into a tank."), "P"),
        setting("friction", N_("Friction factor"), N_("Darcy's f, instead of the hose's own loss."), "F"),
        _MOVED_MODEL,
        _EQUIPMENT,
    ),
    chart="chart.svg",
)

PUMP = Study(
    name="supply_pump",
    result="PumpResult",
    title=N_("A fire pump"),
    summary=N_(
        "Draws a pump's curve from test points, at another speed or coupled with others, checks it against "
        "a class, and tells how high it can lift water."
    ),
    parameters=(
        Parameter(
            "points",
            Type.LIST,
            N_("Test points"),
            N_("Such as 0=12bar 1200l/min=10bar. Add @3 for the suction lift of a point."),
            "Q=P[@M]",
        ),
        option("pump_class", N_("Pump class"), N_("Such as II, to check the points against."), "NAME"),
        option("flow", N_("Flow"), N_("At which to give the pressure and the suction loss."), "Q"),
        option("speed", N_("Speed"), N_("As a share of the test's, such as 0.9."), "SHARE"),
        option("coupling", N_("Coupling"), N_("series or parallel, with a second pump."), "HOW"),
        Parameter(
            "second",
            Type.LIST,
            N_("Second pump"),
            N_("Its test points. By default it is like the first."),
            "Q=P",
            advanced=True,
        ),
        option("lift", N_("Suction lift"), N_("From the water's surface to the pump."), "M"),
        setting("temperature", N_("Temperature"), N_("Of the water, in °C. The default is 20."), "C"),
        setting("altitude", N_("Altitude"), N_("Above the sea. The default is 0."), "M"),
        setting("npsh", N_("NPSH"), N_("What the pump needs at that flow, from its data sheet."), "M"),
        setting("suction_hose", N_("Suction hose"), N_("The default is suction-110."), "NAME"),
        setting("suction_length", N_("Length of the suction hose"), N_("By default the lift and 2 m."), "M"),
        _EQUIPMENT,
    ),
    chart="chart.svg",
)

RELAY = Study(
    name="supply_relay",
    result="RelayResult",
    title=N_("A relay of pumps"),
    summary=N_(
        "Places the pumps that bring a flow through a long hose, on an even slope, along a line with "
        "heights or over a terrain model."
    ),
    parameters=(
        option("flow", N_("Flow"), N_("Such as 800l/min."), "Q", required=True),
        _HOSE,
        option("length", N_("Length"), N_("From the water to the fire, if there is no route."), "M"),
        option("rise", N_("Rise"), N_("Over that length. The default is 0."), "M"),
        Parameter(
            "route",
            Type.LINES,
            N_("Route"),
            N_("A line from the water to the fire, or a table of distance_m and height_m."),
            "FILE",
        ),
        *file_parameters("route", N_("Layer of the route"), N_("The route's coordinate system")),
        _TERRAIN,
        option("outlet_pressure", N_("Outlet pressure"), N_("Of each pump. The default is 8 bar."), "P"),
        option(
            "inlet_pressure",
            N_("Inlet pressure"),
            N_("The least at a pump. The default is 1.5 bar."),
            "P",
        ),
        option("end_pressure", N_("Pressure at the end"), N_("By default the inlet pressure."), "P"),
        _LINES,
        Parameter(
            "basins",
            Type.LIST,
            N_("Basins"),
            N_("The pumps that draw from an open basin: their numbers, or all. By default none."),
            "N|all",
        ),
        Parameter(
            "whole_lengths",
            Type.SWITCH,
            N_("Whole hose lengths"),
            N_("Puts each pump at a coupling."),
        ),
        _EQUIPMENT,
    ),
    geopackage="relay.gpkg",
    layers=("stations", "routes"),
    chart="chart.svg",
)

SHUTTLE = Study(
    name="supply_shuttle",
    result="ShuttleResult",
    title=N_("A shuttle of tankers"),
    summary=N_(
        "Gives a tanker's cycle time with the hydrant's real capacity, the flow that can be sustained, "
        "and the tankers that a demand needs."
    ),
    parameters=(
        option("distance", N_("Distance"), N_("One way, along the road."), "M", required=True),
        replace(_REVIEW, required=False),
        _HYDRANT,
        option("fill_flow", N_("Fill rate"), N_("Instead of a review's hydrant."), "Q"),
        _TANKER,
        option("flow", N_("Flow"), N_("A steady demand, instead of the steps of VAV P32."), "Q"),
        Parameter(
            "detached",
            Type.SWITCH,
            N_("The fire cannot spread"),
            N_("Buildings 8 m apart, 4 m from the plot line or behind fire walls. The last step lapses."),
        ),
        Parameter(
            "tankers",
            Type.COUNT,
            N_("Tankers"),
            N_("Those at hand. By default as many as needed."),
            "N",
        ),
        setting("speed", N_("Speed"), N_("The mean on the road, such as 50km/h."), "V"),
        _MOVED_MODEL,
        _EQUIPMENT,
    ),
)

PLAN = Study(
    name="supply_plan",
    result="PlanResult",
    title=N_("Plan the water for a fire"),
    summary=N_(
        "Finds the best hydrants for a place, and sets a direct lay, a relay and a shuttle side by side, "
        "with their routes, flows and equipment on one page."
    ),
    parameters=(
        _REVIEW,
        Parameter("xy", Type.POINT, N_("Position"), N_("Where the fire is."), required=True),
        XY_CRS,
        option("fire_flow", N_("Flow"), N_("By default what the area type needs."), "Q"),
        *_ROADS,
        _TERRAIN,
        _HOSE,
        setting("pump_class", N_("Pump class"), N_("Of the relay's pumps. The default is II."), "NAME"),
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
