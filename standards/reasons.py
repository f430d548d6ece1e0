"""The codes of the column ``reason``, which says why a verdict is what it is."""

from enum import StrEnum


class Reason(StrEnum):
    """The reason for a verdict.

    A broken limit is not among these, since its code is that of the limit itself.
    """

    MEETS_REQUIREMENT = "meets_requirement"
    SMALL_MARGIN = "small_margin"
    TANKER_SUPPLY = "tanker_supply"

    TOTAL_FLOW = "total_flow"
    TOO_LITTLE_FLOW = "too_little_flow"
    TOO_LITTLE_STORAGE = "too_little_storage"
    HOSE_PRESSURE = "hose_pressure"
    NO_HYDRANT_IN_REACH = "no_hydrant_in_reach"
    CUT_OFF = "cut_off"

    INVALID_INPUT = "invalid_input"
    OUT_OF_SERVICE = "out_of_service"
    UNCLEAR_STATUS = "unclear_status"
    UNKNOWN_AREA_TYPE = "unknown_area_type"
    OFF_NETWORK = "off_network"
    CLOSED_MAIN = "closed_main"
    AMBIGUOUS_MAIN = "ambiguous_main"
    DOUBTFUL_GROUND = "doubtful_ground"
    DOUBTFUL_UNIT = "doubtful_unit"
    FLOW_TEST = "flow_test"
    HYDRANT_NOT_ASSESSED = "hydrant_not_assessed"
    UNKNOWN_STORAGE = "unknown_storage"
    DEMAND_BELOW_HEADS = "demand_below_heads"
    NOT_CONVERGED = "not_converged"
    DURATION_UNKNOWN = "duration_unknown"
    UNCERTAIN_MODEL = "uncertain_model"
    CRASHED = "crashed"
