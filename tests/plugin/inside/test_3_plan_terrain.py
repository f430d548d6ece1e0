"""The terrain reaches the plan for a fire, from Processing and from the panel."""

import json
from pathlib import Path

import pytest
from driving import X, Y, press_run, run, street, street_hydrants
from osgeo import gdal
from qgis.core import QgsRasterLayer

from hydrantflow.catalogue import PANEL_STUDIES, PLAN

pytestmark = pytest.mark.usefixtures("engine")


def test_the_terrain_reaches_the_plan(panel, tmp_path):
    path = str(tmp_path / "dem.tif")
    dem = gdal.GetDriverByName("GTiff").Create(path, 300, 100, 1, gdal.GDT_Float32)
    dem.SetGeoTransform((X - 500, 10, 0, Y + 500, 0, -10))
    dem.GetRasterBand(1).Fill(21.5)
    del dem
    review = run("review", NETWORK=street(tmp_path), CRS="EPSG:3006", HYDRANTS=street_hydrants())["OUTPUT"]
    outputs = run(
        "supply_plan", REVIEW=review, XY=f"{X + 400},{Y + 200} [EPSG:3006]", TERRAIN=QgsRasterLayer(path)
    )
    from_processing = json.loads(Path(outputs["OUTPUT"], "run.json").read_text(encoding="utf-8"))

    panel.form.fill({"review": review, "xy": f"{X + 400}, {Y + 200}", "terrain": path})
    panel.form.studies.setCurrentIndex(PANEL_STUDIES.index(PLAN))
    press_run(panel)
    assert panel.settings_page.error_label.text() == ""
    for record in (from_processing, panel.page.loaded.result.record):
        assert record["inputs"]["terrain"]["name"] == "dem.tif"
        assert "The ground at the fire is at 21.5 m." in record["assumptions"]
