"""Set the engine up under Wine as QGIS for Windows would, and run the demo and the engine's tests in it.

``scripts/test_wine.sh`` runs this in its chroot, as ``in_wine.py FOLDER [PYTEST ARGUMENTS]``. QGIS itself is
not there: a copy of Python named qgis-bin.exe stands in for it, and imports the installer from the built zip.
"""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from osgeo4w import lay_out, pip
from ucrtbase import fill_in_stubs

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
USER = "Vatten på prov"
QGIS = "C:\\Program Files\\QGIS 3.40.15"
PROFILE = f"users/{USER}/AppData/Roaming/QGIS/QGIS3/profiles/default"
#: These need the plugin, a browser or git.
NOT_THE_ENGINE = (
    "plugin",
    "wine",
    "layers/test_web_map.py",
    "layers/test_basemap.py",
    "test_architecture.py",
    "test_installation.py",
)
#: Dask never starts under Wine: it loops while it calibrates its clock.
NOT_UNDER_WINE = "tests/hydraulics/test_scale.py::test_a_dask_cluster_on_loopback_gives_the_same"
TEST_PACKAGES = ("pytest", "pytest-xdist", "hypothesis", "pypdf", "distributed")


class Wine:
    """A Windows of its own, whose one user has å and spaces in the name."""

    def __init__(self, folder):
        self.drive = folder / "wine/drive_c"
        self.variables = {
            "WINEPREFIX": str(folder / "wine"),
            "WINEDEBUG": "-all",
            # Windows has no msvcp140.dll of its own, so Wine's must not stand in for the one in QGIS's bin.
            "WINEDLLOVERRIDES": "mscoree,mshtml,winedbg.exe=;msvcp140,vcruntime140,vcruntime140_1=n",
            "USER": USER,
            "HOME": str(folder),
            "XDG_RUNTIME_DIR": str(folder),
            "LANG": "C.UTF-8",
            "PATH": "/usr/bin:/bin",
            "PIP_CERT": "Z:/etc/ssl/certs/ca-certificates.crt",
        } | {name: value for name, value in os.environ.items() if name == "PIP_INDEX_URL" or "_proxy" in name}
        self.run("wineboot", "--init", cwd=folder)
        for name in ("msvcp140.dll", "vcruntime140.dll", "vcruntime140_1.dll"):
            (self.drive / "windows/system32" / name).unlink(missing_ok=True)

    def run(self, *command, cwd, **variables):
        """Run a Windows program, and end the whole run if it fails."""
        options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        print(">", *command, flush=True)
        with subprocess.Popen(
            ["wine", *command], cwd=cwd, env=self.variables | variables, **options
        ) as program:
            while text := program.stdout.read1():
                sys.stdout.buffer.write(text)
                sys.stdout.flush()
        if program.returncode:
            sys.exit(program.returncode)

    def shut_down(self):
        subprocess.run(["wineserver", "--kill"], env=self.variables)


def install_qgis_and_plugin(wine, folder):
    python = lay_out(wine.drive / QGIS[3:].replace("\\", "/"), folder / "downloads")
    packages = python / "Lib/site-packages"
    pip("install", "--target", packages, "-c", ROOT / "constraints.txt", "pytest", "colorama")
    for name in ("numpy", "pyarrow"):
        (packages / f"{name}.py").write_text("raise SystemExit('The engine has loaded a package of QGIS.')")
    build = [sys.executable, ROOT / "scripts/build_plugin.py", folder]
    plugins = wine.drive / PROFILE / "python/plugins"
    zipfile.ZipFile(subprocess.check_output(build, text=True).strip()).extractall(plugins)
    wheels = [sys.executable, plugins / "hydrantflow/scripts/build_wheels.py", "--python", "3.12"]
    subprocess.run([*wheels, wine.drive / "users" / USER / "Hjul för Windows"], check=True)


def test_the_installer(wine):
    """Run the tests in ``inside/`` with the variables that QGIS's start script sets."""
    work = wine.drive / "users" / USER / "installer"
    shutil.copytree(HERE / "inside", work)
    wine.run(
        f"{QGIS}\\bin\\qgis-bin.exe",
        *("-m", "pytest", "-v", "-x", "--tb=short", "-p", "no:cacheprovider"),
        cwd=work,
        WINEPATH=f"{QGIS}\\bin",
        OSGEO4W_ROOT=QGIS,
        PYTHONHOME=f"{QGIS}\\apps\\Python312",
        PYTHONPATH=f"C:/{PROFILE}/python/plugins",
        PYTHONUTF8="1",
        PROJ_DATA=f"{QGIS}\\share\\proj",
        GDAL_DATA=f"{QGIS}\\apps\\gdal\\share\\gdal",
    )


def test_the_engine(wine, arguments):
    """Run the demo and the tests in the engine that the installer left, as a command line without UTF-8 mode."""
    (engine,) = (wine.drive / "users" / USER / "AppData/Local/HydrantFlow").glob("engine-*")
    record = json.loads((engine / "ready.json").read_bytes())
    work = wine.drive / "users" / USER / "Källkod"
    shutil.copytree(ROOT, work)
    source = f"C:/{engine.relative_to(wine.drive)}/source"
    options = {"cwd": work, "WINEPATH": ";".join(record["dll_folders"]), "PYTHONPATH": source}
    python = record["python"]
    wine.run(python, "-m", "hydrantflow", "demo", **options)
    wine.run(python, "-m", "hydrantflow", "diagnostics", **options)
    wine.run(python, "-m", "pip", "install", "--quiet", "-c", "constraints.txt", *TEST_PACKAGES, **options)
    ignored = [f"--ignore=tests/{name}" for name in NOT_THE_ENGINE] + [f"--deselect={NOT_UNDER_WINE}"]
    wine.run(
        python, "-P", "-m", "pytest", "-n", "auto", "--dist", "loadfile", *ignored, *arguments, **options
    )


def main(folder, *arguments):
    folder = Path(folder).resolve()
    folder.mkdir(parents=True)
    fill_in_stubs()
    wine = Wine(folder)
    try:
        install_qgis_and_plugin(wine, folder)
        test_the_installer(wine)
        test_the_engine(wine, arguments)
    finally:
        wine.shut_down()


if __name__ == "__main__":
    main(*sys.argv[1:])
