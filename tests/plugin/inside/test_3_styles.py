"""What QGIS draws from a result."""

from collections import Counter

import pytest
from driving import MODEL, groups, rows, run, street, street_hydrants
from qgis.core import (
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsLayoutExporter,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QTextDocument

from hydrantflow.layers.palette import HIGHLIGHT, PIPE, STATUS_SYMBOLOGY, TOO_FAST
from hydrantflow.plugin import results
from hydrantflow.plugin.print_layout import make_layout
from hydrantflow.sample_networks import TOWN

pytestmark = pytest.mark.usefixtures("engine")


def review_town(**more):
    return run("review", NETWORK=MODEL, HYDRANTS=str(TOWN["hydrants"]), AREAS=str(TOWN["areas"]), **more)


def colours(layer, id_column="hydrant_id"):
    """The colour of each feature's first symbol."""
    context = QgsRenderContext()
    renderer = layer.renderer().clone()
    context.setExpressionContext(
        QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    )
    renderer.startRender(context, layer.fields())
    found = {}
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        found[feature[id_column]] = renderer.symbolsForFeature(feature, context)[0].color().name()
    renderer.stopRender(context)
    return found


def pixels(image):
    return Counter(image.pixelColor(x, y).name() for x in range(image.width()) for y in range(image.height()))


def test_the_geopackage_opens_styled_without_the_plugin():
    outputs = review_town(LOAD=False)
    layer = QgsVectorLayer(outputs["OUTPUT_HYDRANTS"])
    assert colours(layer) == {
        name: STATUS_SYMBOLOGY[row["status"]].colour for name, row in rows(outputs["OUTPUT"]).items()
    }
    legend = " ".join(item.label() for item in layer.renderer().legendSymbolItems())
    assert "15 m" in legend
    assert "70 m" in legend
    assert layer.attributeDisplayName(layer.fields().indexOf("available_flow_lps")) == "Available flow (L/s)"
    labels = layer.labeling().settings()
    assert (layer.labelsEnabled(), labels.fieldName, labels.scaleVisibility, labels.minimumScale) == (
        True,
        "hydrant_id",
        True,
        4000,
    )
    assert layer.listStylesInDatabase()[0] == 4

    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setExtent(layer.extent())
    settings.setOutputSize(QSize(600, 400))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    drawn = pixels(job.renderedImage())
    assert all(drawn[look.colour] > 20 for look in STATUS_SYMBOLOGY.values())


def test_the_named_styles_follow_their_figures():
    table = rows(review_town()["OUTPUT"])
    layer = groups()[0].findLayers()[0].layer()
    assert layer.styleManager().currentStyle() == "Status"
    assert len(layer.styleManager().styles()) == 4
    layer.styleManager().setCurrentStyle("NFPA 291 colours, at 15 m")
    bonnets = ((1500, "#56b4e9"), (1000, "#2ca02c"), (500, "#f58518"), (0, "#d7191c"))
    for name, colour in colours(layer).items():
        if table[name]["status"] == "not_assessed":
            assert colour == STATUS_SYMBOLOGY["not_assessed"].colour
        else:
            assert colour == next(
                bonnet for gpm, bonnet in bonnets if float(table[name]["available_flow_lps"]) * 15.8503 >= gpm
            )
    for style in ("Available flow", "Static pressure"):
        assert layer.styleManager().setCurrentStyle(style)
        assert len(set(colours(layer).values())) >= 5
        assert results.is_result(layer)


def test_only_the_flagged_pipes_are_marked(tmp_path):
    drawn = QgsVectorLayer(run("draw", NETWORK=street(tmp_path), AT="B=8", LOAD=False)["OUTPUT_PIPES"])
    assert colours(drawn, "link_id") == {"P1": PIPE, "P2": TOO_FAST, "P3": PIPE}
    reviewed = QgsVectorLayer(
        run("review", NETWORK=street(tmp_path), NODES="A,B", LOAD=False)["OUTPUT_PIPES"]
    )
    assert colours(reviewed, "link_id") == {"P1": PIPE, "P2": HIGHLIGHT, "P3": PIPE}


def test_a_map_tip_shows_markup_as_text(tmp_path):
    name = "<b>&amp;[% 1+1 %]</b>"
    run("review", NETWORK=street(tmp_path), HYDRANTS=street_hydrants(name), STANDARD="vav-p38")
    layer = groups()[0].findLayers()[0].layer()
    context = QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    context.setFeature(next(layer.getFeatures()))
    document = QTextDocument()
    document.setHtml(QgsExpression.replaceExpressionText(layer.mapTipTemplate(), context))
    lines = document.toPlainText().splitlines()
    assert {name, "Pass"} <= set(lines)
    assert [line for line in lines if line.replace(",", "") == "1200 l/min"]


def test_the_layout_is_a3_with_map_legend_summary_and_assumptions(tmp_path):
    review_town()
    loaded = results.topmost_result(QgsProject.instance())
    layout = make_layout(loaded)
    page = layout.pageCollection().page(0).pageSize()
    assert (page.width(), page.height(), layout.pageCollection().pageCount()) == (420, 297, 1)
    assert f"Fail: {loaded.result.record['counts']['fail']}" in layout.itemById("summary").text()
    assert all(line in layout.itemById("assumptions").text() for line in loaded.result.record["assumptions"])
    image = QgsLayoutExporter(layout).renderPageToImage(0, dpi=100)
    image.save(str(tmp_path / "layout.png"))
    assert pixels(image.copy(50, 120, 1150, 750))[STATUS_SYMBOLOGY["pass"].colour] > 2000
    assert layout.itemById("legend").sceneBoundingRect().bottom() < 290
    assert make_layout(loaded).name() != layout.name()


def test_long_warnings_move_to_a_second_page_and_stay_text(tmp_path):
    run("review", NETWORK=street(tmp_path))
    loaded = results.topmost_result(QgsProject.instance())
    loaded.result.record["warnings"] += ["node [% 6 * 7 %]"] * 30
    layout = make_layout(loaded)
    assert layout.itemById("warnings").page() == 1
    assert "42" not in layout.itemById("warnings").currentText()
