"""The standards that are shipped."""

from __future__ import annotations

from pathlib import Path

DEFAULT_STANDARD = "vav-p83"
PROFILES = Path(__file__).parent.parent / "standards" / "profiles"


def shipped_names() -> list[str]:
    return sorted(path.stem for path in PROFILES.glob("*.toml"))
