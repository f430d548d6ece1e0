"""Set up a private environment in .venv, and run something in it.

python3 scripts/run.py demo         any hydrantflow command, with its arguments
python3 scripts/run.py test         the tests; further arguments go to pytest
python3 scripts/run.py lint         ruff and mypy
python3 scripts/run.py benchmark    the benchmarks, or the one whose name begins with a further argument
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
LEAST_PYTHON = (3, 11)


def python(*arguments: str | Path, cwd: Path | str | None = None) -> None:
    if code := subprocess.call([PYTHON, *arguments], cwd=cwd):
        sys.exit(code)


def set_up(for_development: bool) -> None:
    """Install the project, unless that has been done for this folder and this pyproject.toml."""
    stamp = VENV / ("installed-dev" if for_development else "installed")
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing HydrantFlow in .venv. This takes a minute or two, once.", file=sys.stderr)
    venv.create(VENV, with_pip=True)
    python("-m", "pip", "install", "--quiet", "--editable", ".[dev]" if for_development else ".", cwd=ROOT)
    stamp.write_text(wanted)


def lint() -> None:
    python("-m", "ruff", "check", cwd=ROOT)
    python("-m", "ruff", "format", "--check", cwd=ROOT)
    # The checkout is the package, and mypy takes a package's name from its folder.
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "hydrantflow").symlink_to(ROOT, target_is_directory=True)
        settings = ("--config-file", ROOT / "pyproject.toml", "--cache-dir", ROOT / ".mypy_cache")
        python("-m", "mypy", *settings, "-p", "hydrantflow", cwd=folder)


def main(command: str = "--help", *arguments: str) -> None:
    if sys.version_info < LEAST_PYTHON:
        sys.exit("HydrantFlow needs Python 3.11 or later.")
    set_up(for_development=command in ("test", "lint", "benchmark"))
    if command == "test":
        python("-m", "pytest", "-n", "auto", "--dist", "loadfile", *arguments, cwd=ROOT)
    elif command == "lint":
        lint()
    elif command == "benchmark":
        for script in sorted((ROOT / "benchmarks").glob(f"{arguments[0] if arguments else '[a-z]'}*.py")):
            python(script, *arguments[1:])
    else:
        python("-P", "-m", "hydrantflow", command, *arguments)


if __name__ == "__main__":
    main(*sys.argv[1:])
