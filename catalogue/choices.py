"""The area types, equipment and hazard classes that come with HydrantFlow, for the lists of a form."""

from __future__ import annotations

import json
from enum import Enum, auto
from functools import cache
from pathlib import Path
from typing import Any

#: :mod:`hydrantflow.standards.choices` writes this file.
SHIPPED_FILE = Path(__file__).with_name("choices.json")


class ChoiceList(Enum):
    """A list that a parameter's value is picked from. Most depend on the standard or the equipment in use."""

    AREA_TYPES = auto()
    HAZARD_CLASSES = auto()
    HOSES = auto()
    PUMPS = auto()
    TANKERS = auto()
    FLOW_UNITS = auto()
    PRESSURE_UNITS = auto()


@cache
def read_shipped_choices() -> dict[str, Any]:
    """Read the choices of the shipped standards and equipment, and the hazard classes."""
    return json.loads(SHIPPED_FILE.read_text(encoding="utf-8"))
