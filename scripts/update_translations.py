"""Bring ``language/sv.po`` up to date with the texts in the source, and list those that lack their Swedish.

``python3 scripts/run.py translations`` runs this.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog, extract, pofile

from hydrantflow.catalogue.profiles import shipped_standards
from hydrantflow.standards.loading import load_standard

ROOT = Path(__file__).resolve().parent.parent
SWEDISH = ROOT / "language" / "sv.po"

_FOLDERS = (
    "catalogue",
    "cli",
    "hydraulics",
    "language",
    "layers",
    "plugin",
    "reports",
    "standards",
    "studies",
)
#: The functions that take texts, and how many each takes.
_TEXT_COUNTS = {"tr": 1, "N_": 1, "input_error": 1, "ntr": 2}


def _messages_in_module(path: Path) -> Iterator[str | tuple[str, ...]]:
    # Babel's own extractor for Python misses calls inside f-strings.
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Call) and (count := _TEXT_COUNTS.get(getattr(node.func, "id", ""))):
            texts = tuple(str(one.value) for one in node.args[:count] if isinstance(one, ast.Constant))
            if texts:
                yield texts if count == 2 else texts[0]


def messages_in_source() -> Iterator[str | tuple[str, ...]]:
    """Yield every text that the product can show. One with a plural is a pair."""
    for path in [
        *ROOT.glob("*.py"),
        *(path for folder in _FOLDERS for path in (ROOT / folder).rglob("*.py")),
    ]:
        yield from _messages_in_module(path)
    for path in (ROOT / "reports").rglob("*.html"):
        yield from (
            found[1] for found in extract.extract_from_file("jinja2.ext:babel_extract", path, {"tr": (1,)})
        )
    for standard in (load_standard(name) for name in shipped_standards() if name.startswith("vav")):
        yield from (area.description for area in standard.areas.values())
        for group in (
            standard.limits,
            standard.connection,
            *(area.thresholds for area in standard.areas.values()),
        ):
            yield from (threshold.source for threshold in group.values())


def main() -> None:
    with SWEDISH.open("rb") as stream:
        swedish = pofile.read_po(stream)
    template = Catalog(creation_date=swedish.creation_date)
    for message in messages_in_source():
        template.add(message)
    swedish.update(template, no_fuzzy_matching=True)
    with SWEDISH.open("wb") as stream:
        pofile.write_po(stream, swedish, width=0, sort_output=True, ignore_obsolete=True)
    for entry in swedish:
        if not entry.string or (entry.pluralizable and not all(entry.string)):
            print("No Swedish:", entry.id)


if __name__ == "__main__":
    main()
