"""Make every picture in docs/images from the real product: ``python3 scripts/run.py screenshots``.

The web maps are opened in Chromium. QGIS runs under Xvfb with the built plugin in a clean profile, where
``screenshots_in_qgis.py`` works the panel.
"""

import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from PIL import Image
from playwright.sync_api import sync_playwright

import hydrantflow
from hydrantflow.sample_networks import BUILDINGS, STREETS, TOWN, UTILITY

ROOT = Path(__file__).resolve().parent.parent
IMAGES = ROOT / "docs" / "images"
#: The failing hydrant that the tutorial follows.
HYDRANT = "BP109"


def find_program(*names: str) -> str:
    """Find the first of these programs that is installed, or exit."""
    return next(filter(None, map(shutil.which, names)), None) or sys.exit(f"The screenshots need {names[0]}.")


def capture_web_maps(folder: Path, chromium: str) -> None:
    """Run three studies of the sample town, and save pictures of their web maps in the folder."""
    network, hydrants, areas, standard = (TOWN[name] for name in ("network", "hydrants", "areas", "standard"))
    hydrantflow.review(network, hydrants, areas=areas, standard=standard, out=folder / "map")
    hydrantflow.remedy(network, hydrants, areas=areas, standard=standard, out=folder / "remedy")
    hydrantflow.coverage(review=folder / "map", buildings=BUILDINGS, roads=STREETS, out=folder / "coverage")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1400, "height": 800}, offline=True)
        for name in ("remedy", "coverage", "map"):
            page.goto((folder / name / "map.html").as_uri())
            page.wait_for_timeout(1500)
            page.screenshot(path=folder / f"{name}.png")
        page.fill("#search", HYDRANT)
        page.click("#matches button")
        page.wait_for_selector(".leaflet-popup")
        page.wait_for_timeout(1500)  # for the map to finish zooming
        page.screenshot(path=folder / "map-hydrant.png")


def capture_documents(folder: Path, chromium: str) -> None:
    """Report the studies that :func:`capture_web_maps` ran, and save pictures of a first page and of the crew's map."""
    common: dict[str, Any] = {"review": folder / "map", "roads": STREETS, "utility": UTILITY}
    hydrantflow.report(**common, with_=folder / "remedy", case_number="VA 2026-114", out=folder / "report")
    hydrantflow.report(**common, audience="fire-service", addresses=BUILDINGS, out=folder / "crew")
    to_png = [find_program("pdftoppm"), "-png", "-r", "90", "-singlefile"]
    subprocess.run([*to_png, folder / "report" / "report.pdf", folder / "report"], check=True)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(
            viewport={"width": 390, "height": 760}, is_mobile=True, has_touch=True, offline=True
        )
        page.goto((folder / "crew" / "map.html").as_uri())
        page.fill("#search", "Smedjegatan 16")
        page.press("#search", "Enter")
        page.wait_for_timeout(1500)
        page.screenshot(path=folder / "crew-map.png")


def capture_qgis(folder: Path) -> None:
    """Start QGIS with the plugin, and let it save pictures of its window in the folder."""
    run_script_in_qgis = runpy.run_path(str(ROOT / "tests/plugin/in_qgis.py"))["run_script_in_qgis"]
    script = ROOT / "scripts/screenshots_in_qgis.py"
    done = run_script_in_qgis(folder, script, SCREENSHOT_PYTHON=sys.executable, SCREENSHOT_HYDRANT=HYDRANT)
    if done.returncode:
        sys.exit(f"QGIS could not make its pictures:\n{done.stderr[-3000:]}")


def main() -> None:
    """Replace the pictures, once all of them have been made."""
    chromium = find_program("chromium", "chromium-browser", "google-chrome")
    for program in ("xvfb-run", "qgis", "pdftoppm"):
        find_program(program)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        capture_qgis(folder)
        capture_web_maps(folder, chromium)
        capture_documents(folder, chromium)
        for path in sorted(folder.glob("*.png")):
            with Image.open(path) as picture:  # 256 colours make the file a third of the size
                small = picture.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
            small.save(IMAGES / path.name, optimize=True)
            print(IMAGES / path.name)


if __name__ == "__main__":
    main()
