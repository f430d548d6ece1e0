"""Each study's parameters, described once for the command line, QGIS Processing and the panel.

The plugin imports this package, so it keeps to the standard library and Python 3.9.
"""

from .description import Parameter, Study, Type
from .studies import (
    CALIBRATE,
    CHECK,
    CONNECTION,
    CURVE,
    DRAW,
    FLOWTEST,
    LOAD_NETWORK,
    PANEL_STUDIES,
    REVIEW,
    STUDIES,
)

__all__ = [
    "CALIBRATE",
    "CHECK",
    "CONNECTION",
    "CURVE",
    "DRAW",
    "FLOWTEST",
    "LOAD_NETWORK",
    "PANEL_STUDIES",
    "REVIEW",
    "STUDIES",
    "Parameter",
    "Study",
    "Type",
]
