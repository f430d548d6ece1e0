"""The names and the folder of the standards that come with HydrantFlow."""

from __future__ import annotations

from pathlib import Path

DEFAULT_STANDARD = "vav-p83"
PROFILE_FOLDER = Path(__file__).parent.parent / "standards" / "profiles"


def shipped_standards() -> list[str]:
    """List the names of the standards that come with HydrantFlow, in alphabetical order."""
    return sorted(path.stem for path in PROFILE_FOLDER.glob("*.toml"))
