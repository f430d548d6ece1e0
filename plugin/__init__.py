"""The QGIS plugin. It imports only qgis and the standard library, and runs on Python 3.9."""

from pathlib import Path

ICON = str(Path(__file__).with_name("icon.svg"))
