"""Units and short cuts for the tests of hoses, pumps and relays."""

import math

BAR = 100 / 9.80665


def lpm(result, key="flow_lps"):
    """Read a flow from a result's record, in l/min."""
    return 60 * result.record[key]


def standpipe(flow_lps):
    """Return the loss in m of the default standpipe, worked by hand."""
    return 2 + 5.9 * (flow_lps / 1000 / (math.pi * 0.0315**2)) ** 2 / 2 / 9.81
