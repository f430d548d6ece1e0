"""Pin every package to its newest version that has wheels for all our systems and Pythons.

``python3 scripts/run.py constraints`` runs this. It rewrites ``constraints.txt``, and the list of packages
that ``build_wheels.py`` downloads. Run the tests afterwards, so that the pins are the tested versions.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from hydrantflow.plugin.engine.interpreters import SUPPORTED_VERSIONS

ROOT = Path(__file__).resolve().parent.parent
CONSTRAINTS = ROOT / "constraints.txt"
WINDOWS_PACKAGES = ROOT / "scripts" / "windows-packages.txt"

_WINDOWS = "x86_64-pc-windows-msvc"
_SYSTEMS = (_WINDOWS, "x86_64-manylinux_2_28", "aarch64-apple-darwin", "x86_64-apple-darwin")
_PYTHONS = [f"{major}.{minor}" for major, minor in sorted(SUPPORTED_VERSIONS)]
_REFRESH = "# Written by: python3 scripts/run.py constraints"


def resolve(*options: str | Path) -> list[str]:
    """Return the pins that uv finds for pyproject.toml, or end with its complaint."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", "--no-header", "--no-annotate"]
    done = subprocess.run(
        [*command, "--only-binary", ":all:", *map(str, options), "pyproject.toml"],
        cwd=ROOT,
        env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": "15.0"},
        stdout=subprocess.PIPE,
        text=True,
    )
    if done.returncode:
        sys.exit("Nothing was changed. Cap the package that uv names in pyproject.toml, and run again.")
    return done.stdout.splitlines()


def main() -> None:
    # One version of each package serves every Python, so that a test on one speaks for the others.
    pins = resolve("--universal", "--all-extras", "--fork-strategy=fewest", "--python-version", _PYTHONS[0])
    pins = sorted({pin.partition(" ;")[0] for pin in pins})
    for_windows: set[str] = set()
    with tempfile.TemporaryDirectory() as folder:
        proposed = Path(folder, CONSTRAINTS.name)
        proposed.write_text("\n".join(pins), encoding="utf-8")
        for system in _SYSTEMS:
            for python in _PYTHONS:
                needed = resolve("-c", proposed, "--python-platform", system, "--python-version", python)
                if system == _WINDOWS:
                    for_windows.update(pin.partition("==")[0] for pin in needed)
    _write(CONSTRAINTS, "# The tested version of every package. pyproject.toml has the ranges.", pins)
    _write(WINDOWS_PACKAGES, "# Every package that the engine needs on Windows.", sorted(for_windows))


def _write(path: Path, heading: str, lines: list[str]) -> None:
    path.write_text("\n".join([heading, _REFRESH, *lines, ""]), encoding="utf-8", newline="\n")
    print(path)


if __name__ == "__main__":
    main()
