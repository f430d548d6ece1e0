"""The formulas for friction in a pipe, and their exponents. Arguments may be numbers or arrays.

Hazen-Williams comes in two versions, on purpose. What must agree with a network model has EPANET's exponents.
Sprinkler calculations and flow tests have the rounded ones that their standards prescribe.
"""

from typing import Any

import numpy as np

from ..units import BAR
from .epanet.codes import HeadlossFormula

#: Hazen-Williams as EPANET has it: the exponents of the flow over C, and of the bore.
EPANET_FLOW_EXPONENT, EPANET_BORE_EXPONENT = 1.852, 4.871
#: The same as the sprinkler and flow-test trade has it.
TRADE_FLOW_EXPONENT, TRADE_BORE_EXPONENT = 1.85, 4.87
#: The exponent by which flow grows with headloss: 1/1.85, rounded as in NFPA 291.
TRADE_HEADLOSS_EXPONENT = 0.54
MANNING_FLOW_EXPONENT, MANNING_BORE_EXPONENT = 2.0, 5.333


def hazen_williams_loss_m(flow_lps: Any, length_m: Any, bore_mm: Any, c: Any) -> Any:
    """Return the friction loss of a flow that is not negative, by EPANET's Hazen-Williams formula."""
    flow, bore = flow_lps / 1000, bore_mm / 1000
    return 10.667 * length_m * (flow / c) ** EPANET_FLOW_EXPONENT / bore**EPANET_BORE_EXPONENT


def trade_gradient(flow_lps: Any, bore_mm: Any, c: Any) -> Any:
    """Return the friction in m of water per m, by the sprinkler trade's 6.05·10⁵·(q/C)^1.85 / d^4.87 bar."""
    flow_lpm = 60 * np.abs(flow_lps)
    return BAR.size * 6.05e5 * (flow_lpm / c) ** TRADE_FLOW_EXPONENT / bore_mm**TRADE_BORE_EXPONENT


def trade_bore_mm(flow_lps: Any, gradient: Any, c: Any) -> Any:
    """Return the bore in which a flow has this :func:`trade_gradient`."""
    return (trade_gradient(flow_lps, 1.0, c) / gradient) ** (1 / TRADE_BORE_EXPONENT)


def relative_resistance(formula: HeadlossFormula, bore_mm: Any, roughness: Any) -> Any:
    """Return a figure in proportion to a pipe's resistance per metre, by Hazen-Williams or else Chezy-Manning.

    Darcy-Weisbach has no such figure, since its resistance depends on the flow.
    """
    if formula is HeadlossFormula.HAZEN_WILLIAMS:
        return roughness**-EPANET_FLOW_EXPONENT * bore_mm**-EPANET_BORE_EXPONENT
    return roughness**MANNING_FLOW_EXPONENT * bore_mm**-MANNING_BORE_EXPONENT


def swamee_jain_terms(relative_roughness: Any, reynolds: Any) -> tuple[Any, Any]:
    """Return the rough and the viscous term of Swamee and Jain's f = 0.25 / log₁₀(rough + viscous)²."""
    return relative_roughness / 3.7, 5.74 / reynolds**0.9
