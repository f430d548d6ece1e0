"""Build the zip that QGIS installs: ``python3 scripts/build_plugin.py [FOLDER]``."""

from __future__ import annotations

import configparser
import sys
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def contents() -> list[Path]:
    """All that the wheel holds, the plugin, and what the engine's set-up needs with or without internet."""
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]
    files = {ROOT / name for name in ("LICENSE", "README.md", "pyproject.toml", "plugin/icon.svg")}
    files.update(ROOT / "scripts" / name for name in ("build_wheels.py", "windows-packages.txt"))
    files.update((ROOT / "plugin").rglob("*.py"))
    for package in settings["packages"]:
        for pattern in ("*.py", *settings["package-data"].get(package, ())):
            files.update(ROOT.joinpath(*package.split(".")[1:]).glob(pattern))
    return sorted(files)


def build(folder: Path) -> Path:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    target = folder / f"hydrantflow-{metadata['general']['version']}.zip"
    folder.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w") as archive:
        for path in contents():
            # A fixed date and mode make the same source give the same zip.
            member = zipfile.ZipInfo(f"hydrantflow/{path.relative_to(ROOT).as_posix()}")
            member.external_attr = 0o100644 << 16
            archive.writestr(member, path.read_bytes(), zipfile.ZIP_DEFLATED)
    return target


if __name__ == "__main__":
    print(build(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "dist"))
