"""Each study's parameters, described once for the command line, QGIS Processing and the panel.

The plugin imports this package, so it keeps to the standard library and Python 3.9.
"""

from .description import Parameter, Study, Type
from .studies import CHECK, CONNECTION, CURVE, DRAW, LOAD_NETWORK, REVIEW, STUDIES

__all__ = [
    "CHECK",
    "CONNECTION",
    "CURVE",
    "DRAW",
    "LOAD_NETWORK",
    "REVIEW",
    "STUDIES",
    "Parameter",
    "Study",
    "Type",
]
