"""The capacity statement in the panel and in Processing."""

from pathlib import Path

from driving import X, Y, click, column, memory_layer, run, street


def test_a_click_writes_a_capacity_statement(panel, filled, engine):
    panel.form.inputs["address"].set_text("Storgatan 1")
    click(panel, "statement", X + 500, Y - 5)
    result = panel.page.loaded.result
    (statement,) = result.record["statements"]
    assert statement["hydrants"][0]["hydrant_id"] == "strong"
    assert (column(panel), column(panel, 1)) == (["Storgatan 1"], ["Stated with reservations"])
    assert panel.page.loaded.layer("statements").featureCount() == 1
    assert all((result.folder / name).exists() for name in ("statement.pdf", "statement.docx"))
    panel.page.view.selectRow(0)
    assert "largest computed flow" in panel.page.card.toPlainText()


def test_a_layer_of_requests_gives_a_letter_each(panel, engine, tmp_path):
    layer = memory_layer(
        "Point?crs=EPSG:3006&field=id:string&field=adress:string",
        (f"POINT({X + 500} {Y + 2})", "near", "Storgatan 1"),
        (f"POINT({X + 500} {Y + 900})", "far", "Skogsvägen 1"),
    )
    folder = Path(run("statement", NETWORK=street(tmp_path), CRS="EPSG:3006", REQUESTS=layer)["OUTPUT"])
    letters = sorted(path.name for path in folder.glob("letter-*.pdf"))
    assert letters == ["letter-001-near.pdf", "letter-002-far.pdf"]
    assert (column(panel)[0], column(panel, 1)[0]) == ("far", "Not assessed")
