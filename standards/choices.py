"""What a form offers to choose from: area types, equipment and hazard classes.

The plugin cannot read TOML, so it has the shipped choices in ``catalogue/choices.json``, which
``python -m hydrantflow.standards.choices`` writes. It asks the engine for those in a user's own file.
"""

import json
from pathlib import Path
from typing import Any

from ..catalogue.choices import SHIPPED_FILE
from ..catalogue.profiles import shipped_standards
from .connection.hazard import HAZARD_CLASSES, SPRINKLER_DESIGNS
from .loading import load_standard
from .standard import Standard
from .supply.equipment import Equipment, load_equipment


def choices_in_file(parameter: str, path: Path) -> dict[str, Any]:
    """Describe the choices in a user's file, which is the parameter ``standard`` or ``equipment``."""
    return (
        _of_standard(load_standard(path)) if parameter == "standard" else _of_equipment(load_equipment(path))
    )


def shipped_choices() -> dict[str, Any]:
    """Describe the choices that come with HydrantFlow."""
    return {
        "standards": {name: _of_standard(load_standard(name)) for name in shipped_standards()},
        "equipment": _of_equipment(load_equipment(None)),
        "hazard_classes": {"connection": list(HAZARD_CLASSES), "sprinkler": list(SPRINKLER_DESIGNS)},
    }


def _of_standard(standard: Standard) -> dict[str, Any]:
    velocity = (standard.connection or {}).get("max_velocity")
    return {
        "title": standard.title,
        "units": {"flow": standard.flow.unit, "pressure": standard.pressure.unit},
        "limits": {key: round(threshold.value, 6) for key, threshold in standard.limits.items()},
        "connection_velocity": velocity.value if velocity else None,
        "default_area": standard.default_area,
        "areas": {
            name: [area.description, round(area.required_lps, 6), round(area.total_lps, 6)]
            for name, area in standard.areas.items()
        },
    }


def _of_equipment(equipment: Equipment) -> dict[str, Any]:
    return {
        "hoses": {name: hose.bore_mm for name, hose in equipment.hoses.items()},
        "pumps": list(equipment.pumps),
        "tankers": {name: tanker.volume_m3 for name, tanker in equipment.tankers.items()},
    }


if __name__ == "__main__":
    SHIPPED_FILE.write_text(
        json.dumps(shipped_choices(), ensure_ascii=False, indent=1) + "\n", encoding="utf-8"
    )
