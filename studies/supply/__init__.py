"""From the hydrant to the fire: hoses, pumps, relays and tankers."""

from .hose import supply_hose
from .intake import supply_intake
from .plan import supply_plan
from .pump import supply_pump
from .relay import supply_relay
from .shuttle import supply_shuttle

__all__ = ["supply_hose", "supply_intake", "supply_plan", "supply_pump", "supply_relay", "supply_shuttle"]
