"""The toolkit's constants, as in ``epanet2_enums.h``."""

from enum import IntEnum


class ObjectCount(IntEnum):
    """A kind of object that the toolkit counts. ``TANKS`` includes the reservoirs."""

    NODES = 0
    TANKS = 1
    LINKS = 2
    PATTERNS = 3
    CONTROLS = 5
    RULES = 6


class NodeKind(IntEnum):
    """The type of a node."""

    JUNCTION = 0
    RESERVOIR = 1
    TANK = 2


class LinkKind(IntEnum):
    """The type of a link. Pipes come before ``PUMP``, and control valves after it."""

    CHECK_VALVE_PIPE = 0
    PIPE = 1
    PUMP = 2
    PRV = 3
    PSV = 4
    PBV = 5
    FCV = 6
    TCV = 7
    GPV = 8
    PCV = 9


class NodeValue(IntEnum):
    """A property of a node that can be read or set."""

    ELEVATION = 0
    PATTERN = 2
    EMITTER = 3
    TANK_LEVEL = 8
    HEAD = 10
    PRESSURE = 11
    TANK_DIAMETER = 17
    MIN_VOLUME = 18
    MIN_LEVEL = 20
    MAX_LEVEL = 21
    TANK_VOLUME = 24


class LinkValue(IntEnum):
    """A property of a link that can be read or set."""

    DIAMETER = 0
    LENGTH = 1
    ROUGHNESS = 2
    MINOR_LOSS = 3
    FLOW = 8
    STATUS = 11
    SETTING = 12
    PATTERN = 15
    STATE = 16  # EN_PUMP_STATE, which gives the solver's own status for any kind of link
    PUMP_POWER = 18


class LinkState(IntEnum):
    """The solver's own status of a link. Those above ``CLOSED`` let water through."""

    CANNOT_LIFT = 0
    HELD_BY_TANK = 1
    CLOSED = 2
    OPEN = 3
    ACTIVE = 4
    BEYOND_CURVE = 5
    SHORT_OF_FLOW = 6
    SHORT_OF_PRESSURE = 7


class TimeParameter(IntEnum):
    """A time parameter of a simulation, in seconds."""

    DURATION = 0
    HYDRAULIC_STEP = 1
    PATTERN_STEP = 3
    PATTERN_START = 4
    RULE_STEP = 7
    CLOCK_START = 10
    NOW = 11


class EpanetOption(IntEnum):
    """An analysis option of a model."""

    TRIALS = 0
    ACCURACY = 1
    DEMAND_MULTIPLIER = 4
    HEAD_ERROR = 5
    HEADLOSS_FORMULA = 7
    UNBALANCED = 14
    DEFAULT_PATTERN = 23  # 2.3 only; 2.2 writes it into each demand


class HeadlossFormula(IntEnum):
    """A model's headloss formula."""

    HAZEN_WILLIAMS = 0
    DARCY_WEISBACH = 1
    CHEZY_MANNING = 2


class RuleObject(IntEnum):
    """The kind of object that a rule's premise is about."""

    NODE = 6
    LINK = 7
    SYSTEM = 8


class RuleVariable(IntEnum):
    """The quantity that a rule's premise tests."""

    DEMAND = 0
    HEAD = 1
    GRADE = 2
    LEVEL = 3
    FILL_TIME = 11
    DRAIN_TIME = 12
