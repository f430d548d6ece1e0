"""The table of the files that a document rests on."""

from collections.abc import Iterator
from typing import Any

from ....language import tr
from ....reports.blocks import Block, Heading, ReportTable


def input_blocks(record: dict[str, Any]) -> Iterator[Block]:
    """Yield the section that lists a run's input files with their checksums, if it had any."""
    sources = record["inputs"].values()
    if rows := [[source["name"], source["sha256"]] for source in sources if source["sha256"]]:
        yield Heading(tr("Inputs"))
        yield ReportTable([tr("File"), "SHA-256"], rows, [0.3, 0.7])
