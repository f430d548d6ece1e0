"""The reports on capacity tests and on a calibration: their units and their titles."""

import hashlib
import re

import pytest

import hydrantflow as hf

from support.document_text import text_of
from support.models import hazen_williams, single_pipe


def titles(path):
    return " ".join(re.findall(r'<(?:h1|title|p class="subtitle")>(.*?)</', path.read_text(encoding="utf-8")))


@pytest.mark.parametrize("name", ["report.pdf", "report.html"])
def test_readings_and_the_design_point_keep_their_units(write, tmp_path, name):
    table = write("flow_lpm,pressure_bar\n0,5\n605,4.625\n1200,3.806\n1800,2.4\n", "north_yard.csv")
    hf.flowtest(table, "1200 l/min", "2.5 bar", out=tmp_path / "out")
    text = text_of(tmp_path / "out" / name)
    # 3.806 bar is 38.81 m, and 2.5 bar is 25.49 m.
    assert "20 L/s (1200 l/min) at 25.5 m (2.5 bar): met, with at least 38.8 m (3.8 bar)" in text
    assert "605 l/min (10 L/s) 4.625 bar (47.1 m)" in text
    assert hashlib.sha256(table.read_bytes()).hexdigest() in text
    assert "north_yard" not in titles(tmp_path / "out" / "report.html")


def test_a_design_point_may_have_other_units_than_the_table(write, tmp_path):
    table = write("test_id,flow,static,residual\na,1000,80,55\n", "t.csv")
    result = hf.flowtest(
        table, "900 l/min", "2 bar", flow_unit="gpm", pressure_unit="psi", out=tmp_path / "out"
    )
    rated_gpm = 1000 * (60 / 25) ** 0.54
    shown = float(
        re.search(r"rated [\d.]+ L/s \((\d+) gpm\) at 14.1 m \(20 psi\)", result.tests[0]["message"])[1]
    )
    assert shown == pytest.approx(rated_gpm, abs=2)
    assert "15 L/s (900 l/min) at 20.4 m (2 bar)" in result.tests[0]["message"]
    assert "Pressure (psi)" in text_of(tmp_path / "out" / "report.pdf")


def test_a_calibration_names_its_files_among_the_inputs_only(write, tmp_path):
    rows = "".join(
        f"a,J,{flow},{50 - hazen_williams(flow, 500, 100, 100):.2f}\n" for flow in (0, 5, 8, 11, 14)
    )
    model, table = write(single_pipe()), write("test_id,node_id,flow_lps,pressure_m\n" + rows, "t.csv")
    hf.calibrate(model, tests=table, town="Ekby", out=tmp_path / "out")
    headings = titles(tmp_path / "out" / "report.html")
    assert "Calibration, Ekby" in headings and "1 of 1 test" in headings and ".inp" not in headings
    assert hashlib.sha256(model.read_bytes()).hexdigest() in text_of(tmp_path / "out" / "report.pdf")
