"""The studies of the water's way from the hydrant to the fire, and of the buildings that it reaches."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ..language import N_
from ..units import FLOW, LENGTH, PRESSURE, RATIO, VELOCITY
from .choices import ChoiceList
from .description import ABOVE_ZERO, ANY_NUMBER, NOT_NEGATIVE, Bounds, Parameter, Study, Type
from .letterhead import ADVANCED_LETTERHEAD_PARAMETERS, ADVANCED_UTILITY_PARAMETERS
from .parameters import (
    MAP_PARAMETERS,
    NETWORK_LAYERS,
    XY_CRS,
    advanced,
    column,
    file_parameters,
    option,
    quantity,
    shared,
)

_flow = partial(quantity, dimension=FLOW, bounds=ABOVE_ZERO)
_pressure = partial(quantity, dimension=PRESSURE, bounds=ABOVE_ZERO)
_residual = partial(quantity, dimension=PRESSURE, bounds=NOT_NEGATIVE)
_length = partial(quantity, dimension=LENGTH, bounds=ABOVE_ZERO)
_height = partial(quantity, dimension=LENGTH, bounds=ANY_NUMBER)
_count = partial(Parameter, metavar="N", bounds=Bounds(1, 100))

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
        N_("Road lines to measure distances along. Without them, distances are straight lines."),
        "FILE",
        when_empty=N_("Straight lines"),
    ),
    *file_parameters("roads", N_("Layer of the roads"), N_("The roads' coordinate system")),
    Parameter(
        "join_crossings",
        Type.SWITCH,
        N_("Join roads that cross"),
        N_("Treats roads that cross without a shared vertex as a junction, and not as a bridge."),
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
_HOSE = option(
    "hose",
    N_("Hose"),
    N_("The kind of hose, such as 63, 76-lined or W75."),
    "NAME",
    default="76",
    picked_from=ChoiceList.HOSES,
)
_TANKER = option(
    "tanker",
    N_("Tanker"),
    N_("A tanker in the equipment, or a volume. The standard one holds 10 m³."),
    "NAME|M3",
    default="standard",
    picked_from=ChoiceList.TANKERS,
)
_HYDRANT = option("at", N_("Hydrant"), N_("The hydrant's id in the review."), "ID")
_LINES = _count("lines", Type.COUNT, N_("Lines"), N_("Hoses side by side."), default=1)

COVERAGE = Study(
    name="coverage",
    result="CoverageResult",
    title=N_("Hydrant coverage of buildings"),
    summary=N_(
        "Tells for every building whether enough water reaches it, and how. Shows gaps in the spacing, "
        "each zone's stored water, hydrants that could go and places for new ones."
    ),
    parameters=(
        _REVIEW,
        Parameter(
            "buildings", Type.PLACES, N_("Buildings"), N_("Outlines or addresses."), "FILE", required=True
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
            N_("The area type of buildings that get none from their own row or the review's areas."),
            "TYPE",
            picked_from=ChoiceList.AREA_TYPES,
        ),
        _length(
            "reach",
            N_("Greatest distance from hydrant to building"),
            N_("By default the standard's."),
            advanced=True,
        ),
        _MOVED_MODEL,
        *shared("encoding", "workers"),
        *MAP_PARAMETERS,
        *ADVANCED_UTILITY_PARAMETERS,
    ),
    geopackage="coverage.gpkg",
    layers=("new_hydrants", "hydrants", "gaps", "buildings", *NETWORK_LAYERS, "zones"),
    table="buildings",
    table_columns=("building_id", "status", "hydrant_id", "distance_m"),
)

HOSE = Study(
    name="supply_hose",
    result="HoseResult",
    title=N_("Hose lay"),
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
        _height("rise", N_("Rise"), N_("How far a single line climbs from the pump."), default=0),
        _flow("flow", N_("Flow"), N_("The flow wanted at each nozzle. By default the lay's own.")),
        _pressure("pump_pressure", N_("Pump pressure"), N_("The pressure to find the flows for.")),
        _EQUIPMENT,
    ),
    either=(("lay", "line"),),
    not_both=(("lay", "rise"), ("flow", "pump_pressure")),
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
        _pressure("pressure", N_("Pressure"), N_("A hydrant's constant pressure, instead of a review.")),
        _HOSE,
        _length("length", N_("Length"), N_("The length of the hose."), default=20),
        _LINES,
        *advanced(
            _height("lift", N_("Lift"), N_("The inlet's height above the ground."), default=2),
            _residual("end_pressure", N_("Pressure at the end"), N_("What the engine needs."), default=0),
            quantity(
                "friction",
                N_("Friction factor"),
                N_("Darcy's f, instead of the hose's own loss."),
                RATIO,
                Bounds(0.005, 0.2),
            ),
        ),
        _MOVED_MODEL,
        _EQUIPMENT,
    ),
    chart="chart.svg",
    either=(("review", "pressure"),),
)

PUMP = Study(
    name="supply_pump",
    result="PumpResult",
    title=N_("Fire pump"),
    summary=N_(
        "Draws a pump's curve from test points, at another speed or coupled with others, checks it against "
        "a class, and tells how high it can lift water."
    ),
    parameters=(
        Parameter(
            "points",
            Type.LIST,
            N_("Test points"),
            N_("Flows with their pressures, such as 0=12bar 1200l/min=10bar. Add @3 for a lift of 3 m."),
            "Q=P[@M]",
        ),
        option("pump_class", N_("Pump class"), N_("The class to check against, such as II."), "NAME"),
        _flow("flow", N_("Flow"), N_("The flow at which to give the pressure and the suction loss.")),
        quantity(
            "speed", N_("Pump speed"), N_("A share of the test's speed. By default 1."), RATIO, Bounds(0.1, 2)
        ),
        option(
            "coupling",
            N_("Coupling"),
            N_("How a second pump is coupled to the first. By default in series, if one is given."),
            "HOW",
            choices=("series", "parallel"),
        ),
        Parameter(
            "second",
            Type.LIST,
            N_("Second pump"),
            N_("The second pump's test points. By default it is like the first."),
            "Q=P",
            advanced=True,
        ),
        _height("lift", N_("Suction lift"), N_("The pump's height above the water.")),
        *advanced(
            quantity(
                "temperature",
                N_("Temperature"),
                N_("The water's temperature in °C."),
                RATIO,
                Bounds(0, 100),
                default=20,
            ),
            quantity(
                "altitude",
                N_("Altitude"),
                N_("Height above sea level."),
                LENGTH,
                Bounds(-450, 6000),
                default=0,
            ),
            _pressure(
                "npsh", N_("NPSH"), N_("The net positive suction head that the pump needs at that flow.")
            ),
            option(
                "suction_hose", N_("Suction hose"), N_("The kind of hose."), "NAME", default="suction-110"
            ),
            _length("suction_length", N_("Length of the suction hose"), N_("By default the lift plus 2 m.")),
        ),
        _EQUIPMENT,
    ),
    chart="chart.svg",
)

RELAY = Study(
    name="supply_relay",
    result="RelayResult",
    title=N_("Pump relay"),
    summary=N_(
        "Places the pumps that bring a flow through a long hose, on an even slope, along a line with "
        "heights or over a terrain model."
    ),
    parameters=(
        _flow("flow", N_("Flow"), N_("The flow to bring, such as 800l/min."), required=True),
        _HOSE,
        quantity(
            "length",
            N_("Length"),
            N_("The distance to the fire, without a route."),
            LENGTH,
            Bounds(1, 100_000),
        ),
        _height("rise", N_("Rise"), N_("How far the ground climbs on the way. By default it is level.")),
        Parameter(
            "route",
            Type.LINES,
            N_("Route"),
            N_("A line from the water to the fire, or a table of distance_m and height_m."),
            "FILE",
        ),
        *file_parameters("route", N_("Layer of the route"), N_("The route's coordinate system")),
        _TERRAIN,
        _pressure("outlet_pressure", N_("Outlet pressure"), N_("What each pump gives."), default="8 bar"),
        _residual(
            "inlet_pressure",
            N_("Inlet pressure"),
            N_("The least pressure that a pump needs."),
            default="1.5 bar",
        ),
        _residual("end_pressure", N_("Pressure at the end"), N_("By default the inlet pressure.")),
        _LINES,
        Parameter(
            "basins",
            Type.LIST,
            N_("Basins"),
            N_("The pumps that draw from an open basin: their numbers, or all. By default none."),
            "N|all",
        ),
        Parameter(
            "whole_lengths", Type.SWITCH, N_("Whole hose lengths"), N_("Puts each pump at a coupling.")
        ),
        _EQUIPMENT,
    ),
    geopackage="relay.gpkg",
    layers=("stations", "routes"),
    chart="chart.svg",
    either=(("length", "route"),),
    not_both=(("rise", "terrain"),),
)

SHUTTLE = Study(
    name="supply_shuttle",
    result="ShuttleResult",
    title=N_("Tanker shuttle"),
    summary=N_(
        "Gives a tanker's cycle time with the hydrant's real capacity, the flow that can be sustained, "
        "and the tankers that a demand needs."
    ),
    parameters=(
        quantity(
            "distance", N_("Distance"), N_("One way, along the road."), LENGTH, NOT_NEGATIVE, required=True
        ),
        replace(_REVIEW, required=False),
        _HYDRANT,
        _flow("fill_flow", N_("Fill rate"), N_("The flow into a tanker, instead of a review.")),
        _TANKER,
        _flow("flow", N_("Flow"), N_("A steady demand, instead of the steps of VAV P32.")),
        Parameter(
            "detached",
            Type.SWITCH,
            N_("The fire cannot spread"),
            N_("Drops the last step, for buildings 8 m apart, 4 m from the plot line or behind fire walls."),
        ),
        _count(
            "tankers", Type.COUNT, N_("Tankers"), N_("The tankers at hand. By default as many as needed.")
        ),
        quantity(
            "speed",
            N_("Speed"),
            N_("The mean speed on the road, such as 50km/h. By default the tanker's own."),
            VELOCITY,
            Bounds(0.5, 30),
            advanced=True,
        ),
        _MOVED_MODEL,
        _EQUIPMENT,
    ),
    either=(("review", "fill_flow"),),
)

PLAN = Study(
    name="supply_plan",
    result="PlanResult",
    title=N_("Water supply plan for a fire"),
    summary=N_(
        "Finds the best hydrants for a place, and sets a direct lay, a relay and a shuttle side by side, "
        "with their routes, flows and equipment on one page."
    ),
    parameters=(
        _REVIEW,
        Parameter("xy", Type.POINT, N_("Position"), N_("Where the fire is."), required=True),
        XY_CRS,
        _flow(
            "fire_flow",
            N_("Flow"),
            N_("What the fire needs. By default its area type's flow."),
            when_empty=N_("By the area type"),
        ),
        *_ROADS,
        _TERRAIN,
        _HOSE,
        option(
            "pump_class",
            N_("Pump class"),
            N_("The relay pumps' class."),
            "NAME",
            default="II",
            advanced=True,
            picked_from=ChoiceList.PUMPS,
        ),
        _TANKER,
        _MOVED_MODEL,
        _EQUIPMENT,
        *ADVANCED_LETTERHEAD_PARAMETERS,
    ),
    geopackage="plan.gpkg",
    layers=("options", "stations", "hydrants", "routes", *NETWORK_LAYERS),
    table="options",
    table_columns=("method", "status", "flow_lps", "hydrant_id"),
    in_trade_units=True,
    clicked="xy",
)
