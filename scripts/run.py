"""Set up a private environment in .venv, and run something in it.

python3 scripts/run.py demo         any hydrantflow command, with its arguments
python3 scripts/run.py test         the tests; further arguments go to pytest
python3 scripts/run.py lint         ruff and mypy
python3 scripts/run.py benchmark    the benchmarks, or the one whose name begins with a further argument
python3 scripts/run.py docs         build the manual as a site, in build/manual or in the folder that follows
python3 scripts/run.py screenshots  make the pictures in docs/images anew; needs Chromium, QGIS and Xvfb
python3 scripts/run.py translations add new texts to language/sv.po, and list those without Swedish
python3 scripts/run.py constraints  pin the packages anew in constraints.txt
"""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
LEAST_PYTHON, NEWEST_WITH_WHEELS = (3, 11), (3, 13)


def python(*arguments: str | Path, cwd: Path | str | None = None) -> None:
    if code := subprocess.call([PYTHON, *arguments], cwd=cwd):
        sys.exit(code)


def set_up(for_development: bool, pinned: bool) -> None:
    """Install the project, unless that has been done for this folder and these packages."""
    stamp = VENV / ("installed-dev" if for_development else "installed")
    packages = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    wanted = hashlib.sha256(packages + os.fsencode(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing HydrantFlow in .venv. This takes a minute or two, once.", file=sys.stderr)
    for earlier in VENV.glob("installed*"):
        earlier.unlink()
    is_new = not VENV.exists()
    if not PYTHON.exists():
        venv.create(VENV, with_pip=True)
    if subprocess.call([PYTHON, "-c", "import pip"], stderr=subprocess.DEVNULL):
        subprocess.call([PYTHON, "-m", "ensurepip"], stdout=subprocess.DEVNULL)  # uv makes one without pip
    project = ("--editable", ".[dev]" if for_development else ".")
    pins = ("--constraint", "constraints.txt") if pinned else ()
    if code := subprocess.call([PYTHON, "-m", "pip", "install", "--quiet", *pins, *project], cwd=ROOT):
        if is_new:  # so that another Python can be tried
            shutil.rmtree(VENV, ignore_errors=True)
        if is_new and sys.version_info[:2] > NEWEST_WITH_WHEELS:
            sys.exit(
                "WNTR has no wheel for this Python, and building it failed. Use Python 3.11, 3.12 or 3.13."
            )
        sys.exit(code)
    if pinned:
        for name in {"installed", stamp.name}:
            (VENV / name).write_text(wanted)


def lint() -> None:
    python("-m", "ruff", "check", cwd=ROOT)
    python("-m", "ruff", "format", "--check", cwd=ROOT)
    # The checkout is the package, and mypy takes a package's name from its folder.
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "hydrantflow").symlink_to(ROOT, target_is_directory=True)
        settings = ("--config-file", ROOT / "pyproject.toml", "--cache-dir", ROOT / ".mypy_cache")
        python("-m", "mypy", *settings, "-p", "hydrantflow", cwd=folder)


def build_manual(folder: str | Path = ROOT / "build" / "manual") -> None:
    """Build the manual as a site. A warning, such as one of a broken link, is an error."""
    options = ("--quiet", "--fail-on-warning", "--fresh-env", "--conf-dir", ROOT / "docs")
    with tempfile.TemporaryDirectory() as doctrees:
        python("-P", "-m", "sphinx", *options, "--doctree-dir", doctrees, ROOT, folder)
    print(Path(folder, "index.html"))


def main(command: str = "--help", *arguments: str) -> None:
    if sys.version_info < LEAST_PYTHON:
        sys.exit("HydrantFlow needs Python 3.11, 3.12 or 3.13.")
    # The old pins may no longer fit pyproject.toml when they are to be refreshed.
    set_up(
        command in ("test", "lint", "benchmark", "docs", "screenshots", "translations", "constraints"),
        pinned=command != "constraints",
    )
    if command == "test":
        python("-m", "pytest", "-n", "auto", "--dist", "loadfile", *arguments, cwd=ROOT)
    elif command == "lint":
        lint()
    elif command == "docs":
        build_manual(*arguments)
    elif command == "screenshots":
        python(ROOT / "scripts" / "make_screenshots.py")
    elif command == "translations":
        python(ROOT / "scripts" / "update_translations.py")
    elif command == "constraints":
        python(ROOT / "scripts" / "refresh_constraints.py")
    elif command == "benchmark":
        for script in sorted((ROOT / "benchmarks").glob(f"{arguments[0] if arguments else '[a-z]'}*.py")):
            python(script, *arguments[1:])
    else:
        python("-P", "-m", "hydrantflow", command, *arguments)


if __name__ == "__main__":
    main(*sys.argv[1:])
