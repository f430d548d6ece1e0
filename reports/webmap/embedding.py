"""The scripts, styles and data that a page carries inside its one file."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
from xstatic.pkg import leaflet

_HERE = Path(__file__).parent


def page_templates() -> jinja2.Environment:
    """Load the templates that lie beside this module, which escape every value."""
    return jinja2.Environment(loader=jinja2.FileSystemLoader(_HERE), autoescape=True)


def read_assets(*names: str) -> str:
    """Read and join scripts or style sheets that lie beside this module."""
    return "\n".join((_HERE / name).read_text(encoding="utf-8") for name in names)


def read_leaflet(name: str) -> str:
    """Read a file of Leaflet's, without its references to images and source maps, which the page does not carry."""
    text = Path(leaflet.BASE_DIR, name).read_text(encoding="utf-8")
    return re.sub(r"url\(images/[^)]*\)", "none", text).partition("//# sourceMappingURL")[0]


def content_element(content: Mapping[str, Any]) -> str:
    """Write the element from which a page's script reads its data."""
    data = json.dumps(content, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
    data = data.replace("<", "\\u003c")  # inside a script element only "<" can end the data early
    return f'<script type="application/json" id="content">{data}</script>'
