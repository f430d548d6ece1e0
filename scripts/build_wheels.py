"""Download the engine's packages for a Windows PC without internet. This runs on any system that has pip."""

from __future__ import annotations

import argparse
import subprocess  # nosec B404 # It runs pip, with no shell.
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PYTHONS = ("3.11", "3.12", "3.13")


def download(folder: Path, python: str) -> bool:
    """Download the tested wheels for one version of Python. Returns whether pip succeeded."""
    # pip would choose the dependencies by the system that it runs on, so it gets the whole list.
    packages = (
        "--no-deps",
        "--requirement",
        "scripts/windows-packages.txt",
        "--constraint",
        "constraints.txt",
    )
    target = ("--only-binary", ":all:", "--platform", "win_amd64", "--python-version", python)
    command = [sys.executable, "-m", "pip", "download", "--quiet", "--dest", str(folder), *packages, *target]
    return subprocess.call(command, cwd=ROOT) == 0  # nosec B603 # The arguments are a list, and ours.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the wheels go")
    parser.add_argument(
        "--python",
        action="append",
        choices=PYTHONS,
        help="the Python of that PC's QGIS, as Help > About shows it; by default all of these",
    )
    arguments = parser.parse_args()
    folder = arguments.folder.absolute()
    for python in arguments.python or PYTHONS:
        print(f"Downloading the wheels for Python {python} on Windows.", file=sys.stderr)
        if not download(folder, python):
            sys.exit(f"{folder} is not complete. Mend what pip says above, and run again.")
    print(f"Copy {folder} to the PC, and choose it there under Plugins > HydrantFlow > Engine.")


if __name__ == "__main__":
    main()
