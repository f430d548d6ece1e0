"""From a hazard class, or from pipework, to the demand on the main."""

from .calc import sprinkler_calc
from .compare import sprinkler_compare
from .design import sprinkler_layout, sprinkler_size
from .slot import sprinkler_slot

__all__ = ["sprinkler_calc", "sprinkler_compare", "sprinkler_layout", "sprinkler_size", "sprinkler_slot"]
