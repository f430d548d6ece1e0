"""Each study's parameters, described once for the command line, QGIS Processing and the panel.

The plugin imports this package, so it keeps to the standard library and Python 3.9.
"""

from .capacity_tests import CALIBRATE, FLOWTEST
from .connection import CONNECTION
from .description import Parameter as Parameter
from .description import Study as Study
from .description import Type as Type
from .draws import CURVE, DRAW
from .remedies import COMPARE, OUTAGE, REMEDY
from .report import REPORT
from .review import CHECK, LOAD_NETWORK, REVIEW
from .sprinklers import CALC, COMPARE_KINDS, LAYOUT, SIZE, SLOT
from .statement import STATEMENT
from .supply import COVERAGE, HOSE, INTAKE, PLAN, PUMP, RELAY, SHUTTLE

#: The studies that the panel's form offers. The others are run from the Processing toolbox.
PANEL_STUDIES = (
    *(REVIEW, REMEDY, OUTAGE, COVERAGE, REPORT, PLAN, DRAW, CURVE, CONNECTION, STATEMENT, LAYOUT),
    *(FLOWTEST, CALIBRATE, CHECK, LOAD_NETWORK),
)
STUDIES = (
    *(CHECK, LOAD_NETWORK, REVIEW, REPORT, REMEDY, OUTAGE, COMPARE, COVERAGE, DRAW, CURVE),
    *(CONNECTION, STATEMENT, FLOWTEST, CALIBRATE),
    *(PLAN, HOSE, INTAKE, PUMP, RELAY, SHUTTLE),
    *(CALC, LAYOUT, SIZE, COMPARE_KINDS, SLOT),
)
