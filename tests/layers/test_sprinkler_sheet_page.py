"""The sprinkler sheet as it is laid out, in Chromium and as PDF."""

import re
from itertools import combinations

import pytest

import hydrantflow as hf
from hydrantflow.hydraulics.sprinklers.pipes import FITTINGS
from hydrantflow.language import tr, use_language
from hydrantflow.studies.sprinkler.output.sheet import FITTING_LABELS

from support.document_text import text_of

#: Finds each number in a table whose characters are not all on one line.
BROKEN_NUMBERS = """() => {
    const broken = [], walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    for (let node; (node = walker.nextNode()); ) {
        if (!node.parentElement.closest("td") || node.data.length === 64) continue;
        for (const match of node.data.matchAll(/-?\\d[\\d.,]*/g)) {
            const range = document.createRange();
            range.setStart(node, match.index);
            range.setEnd(node, match.index + match[0].length);
            if (new Set([...range.getClientRects()].map((box) => box.top)).size > 1) broken.push(match[0]);
        }
    }
    return broken;
}"""


@pytest.fixture(scope="module")
def sheet(tmp_path_factory):
    """A riser with every fitting, and a range of twelve large heads that stand close together."""
    folder = tmp_path_factory.mktemp("sheet")
    heads = "".join(f"head-{i},-12.25,160,150.5,1,{30 + 0.6 * i},0\n" for i in range(12))
    (folder / "nodes.csv").write_text(
        "id,elevation_m,k_factor,min_flow_lpm,open,x_m,y_m\nS,0,,,,0,0\n" + heads
    )
    pipes = "".join(f"p{i},head-{i},head-{i + 1},3.25,105.3,120,\n" for i in range(11))
    riser = f"riser,S,head-0,123.45,105.3,120,2 elbow + {' + '.join(list(FITTINGS)[1:])} + 1.5 m\n"
    (folder / "pipes.csv").write_text("id,from,to,length_m,bore_mm,c,fittings\n" + riser + pipes)
    hf.sprinkler_calc(folder / "nodes.csv", folder / "pipes.csv", source="S", lang="sv", out=folder / "out")
    return folder / "out"


@pytest.mark.parametrize("name", ["report.pdf", "report.html"])
def test_the_fittings_are_named_in_swedish_and_the_table_keeps_their_codes(sheet, name):
    text = text_of(sheet / name)
    assert FITTING_LABELS.keys() == FITTINGS.keys()
    with use_language("sv"):
        assert all(tr(label) in text for label in FITTING_LABELS.values())
    assert "2 × böj" in text and "T-rör" in text and "1,5 m" in text
    assert not re.search("elbow|valve|tee", text)
    assert "2 elbow + welded-elbow" in (sheet / "pipes.csv").read_text(encoding="utf-8")


def test_the_files_stand_among_the_inputs_and_not_under_the_title(sheet):
    before, _, after = text_of(sheet / "report.pdf").partition("SHA-256")
    assert "nodes.csv" in after and "nodes.csv" not in before


@pytest.mark.parametrize(("width", "media"), [(1200, "screen"), (360, "screen"), (673, "print")])
def test_no_number_is_broken_across_lines(browser, sheet, width, media):
    page = browser.new_page(viewport={"width": width, "height": 800})
    page.emulate_media(media=media)
    page.goto((sheet / "report.html").as_uri())
    assert page.evaluate(BROKEN_NUMBERS) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert (
        page.get_by_role("cell", name="123,45").evaluate("cell => getComputedStyle(cell).textAlign")
        == "right"
    )
    page.close()


def test_the_pdf_has_every_number_of_the_page_whole(sheet):
    page = (sheet / "report.html").read_text(encoding="utf-8")
    numbers = set(re.findall(r"<span>(-?[\d,]+)</span>", page))
    assert len(numbers) > 40
    assert numbers <= set(text_of(sheet / "report.pdf").split())


def test_the_labels_of_the_plan_do_not_overlap(browser, sheet):
    page = browser.new_page()
    page.goto((sheet / "plan.svg").as_uri())
    labels = [label.bounding_box() for label in page.locator("text", has_text="head-").all()]
    page.close()
    assert len(labels) >= 3
    for one, other in combinations(labels, 2):
        across = min(box["x"] + box["width"] for box in (one, other)) - max(one["x"], other["x"])
        up = min(box["y"] + box["height"] for box in (one, other)) - max(one["y"], other["y"])
        assert across <= 0 or up < 0.25 * one["height"]  # a text's box is higher than its letters
