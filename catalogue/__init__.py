"""Each study's parameters, described once for the command line, QGIS Processing and the panel.

The plugin imports this package, so it keeps to the standard library and Python 3.9.
"""

from .description import Parameter as Parameter
from .description import Study as Study
from .description import Type as Type
from .remedies import COMPARE, OUTAGE, REMEDY
from .sprinklers import CALC, COMPARE_KINDS, LAYOUT, SIZE, SLOT
from .studies import CALIBRATE, CHECK, CONNECTION, CURVE, DRAW, FLOWTEST, LOAD_NETWORK, REVIEW
from .supply import COVERAGE, HOSE, INTAKE, PLAN, PUMP, RELAY, SHUTTLE

#: Those that the panel's form offers. The others are run from the Processing toolbox.
PANEL_STUDIES = (REVIEW, REMEDY, OUTAGE, COVERAGE, PLAN, DRAW, CURVE, CONNECTION, LAYOUT, CHECK, LOAD_NETWORK)
STUDIES = (
    *(
        CHECK,
        LOAD_NETWORK,
        REVIEW,
        REMEDY,
        OUTAGE,
        COMPARE,
        COVERAGE,
        DRAW,
        CURVE,
        CONNECTION,
        FLOWTEST,
        CALIBRATE,
    ),
    *(PLAN, HOSE, INTAKE, PUMP, RELAY, SHUTTLE),
    *(CALC, LAYOUT, SIZE, COMPARE_KINDS, SLOT),
)
