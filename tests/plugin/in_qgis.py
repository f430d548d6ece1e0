"""Run the tests in ``inside/`` in the real QGIS application, with the built zip in a clean profile.

``python3 tests/plugin/in_qgis.py FOLDER [PYTEST ARGUMENTS]`` needs only QGIS, Xvfb and the system's pytest.
"""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
# No test may depend on, or wait for, the internet services that QGIS asks at start.
SETTINGS = """
[PythonPlugins]
hydrantflow=true
processing=true
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
NewsFeed\\httpsfeedqgisorg\\lastFetchTime=4102444800
[app]
news-feed\\disabled=true
"""
START = """
import json, os, sys
from qgis.PyQt.QtCore import QTimer

def run_tests():
    code = 3
    try:
        import pytest
        code = int(pytest.main(json.loads(os.environ["TEST_ARGUMENTS"])))
    finally:
        sys.stdout.flush()
        os._exit(code)

QTimer.singleShot(500, run_tests)
"""


def run_in_qgis(folder, *arguments):
    """Returns the finished process. The report is ``folder/report.xml``."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "start.py").write_text(START)
    (folder / "pytest.ini").write_text("[pytest]")
    options = ["-c", folder / "pytest.ini", "--rootdir", HERE / "inside", "--confcutdir", HERE / "inside"]
    options += [
        "-p",
        "no:cacheprovider",
        "--tb=short",
        f"--junitxml={folder}/report.xml",
        f"--basetemp={folder}/tmp",
    ]
    test_arguments = json.dumps(list(map(str, [HERE / "inside", *options, *arguments])))
    return run_script_in_qgis(folder, folder / "start.py", TEST_ARGUMENTS=test_arguments)


def run_script_in_qgis(folder, script, **variables):
    """Start QGIS with the plugin in a new profile, and a script that must end it. Returns the finished process."""
    build = [sys.executable, HERE.parents[1] / "scripts" / "build_plugin.py", folder]
    plugin = subprocess.run(build, capture_output=True, text=True, check=True).stdout.strip()
    profile = folder / "profiles" / "default"
    zipfile.ZipFile(plugin).extractall(profile / "python" / "plugins")
    (profile / "QGIS").mkdir(exist_ok=True)
    for version in (3, 4):
        (profile / "QGIS" / f"QGIS{version}.ini").write_text(SETTINGS)
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "PYTEST"))
    } | {
        "PATH": "/usr/bin:/bin",  # QGIS embeds the system's Python, and must find that one first
        "QT_QPA_PLATFORM": "xcb",  # the application crashes offscreen, so it gets a virtual screen
        "LANG": "C.UTF-8",
        "HYDRANTFLOW_LOG": str(folder / "hydrantflow.log"),
        **variables,
    }
    command = [
        *("xvfb-run", "--auto-servernum", "--server-args=-screen 0 1500x1000x24"),
        "qgis",
        "--nologo",
        "--noversioncheck",
        "--profiles-path",
        folder,
        "--code",
        script,
    ]
    return subprocess.run(command, env=environment, cwd=folder, capture_output=True, text=True, timeout=2400)


if __name__ == "__main__":
    done = run_in_qgis(Path(sys.argv[1]).resolve(), *sys.argv[2:])
    print(done.stdout, done.stderr[-3000:] if done.returncode else "")
    sys.exit(done.returncode)
