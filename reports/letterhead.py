"""The utility's name, logo, contact and terms, and the details of a case, which every document can carry."""

import base64
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from dateutil.relativedelta import relativedelta

from ..catalogue.letterhead import CASE_PARAMETERS
from ..files import InputOrigin
from ..language import tr
from .blocks import Block, CaseDetails, Heading, ReportTable, Signature, Text, Title

#: The logo's name in a result folder, where the print layout in QGIS finds it.
LOGO_FILE = "letterhead-logo.png"


@dataclass(frozen=True)
class Logo:
    """A logo as PNG, with its width divided by its height."""

    png: bytes
    aspect_ratio: float

    @property
    def data_url(self) -> str:
        """An address that holds the picture itself, for a web page."""
        return "data:image/png;base64," + base64.b64encode(self.png).decode()

    def size_within(self, width: float, height: float) -> tuple[float, float]:
        """Return the greatest width and height that the logo can have in a box."""
        fitted_width = min(width, height * self.aspect_ratio)
        return fitted_width, fitted_width / self.aspect_ratio


@dataclass(frozen=True)
class Letterhead:
    """What one kind of document says of its sender and its case. Any part may be missing.

    ``valid_months`` gives the validity of a case that has no date of its own. ``origins`` are the files that
    were read, by their roles.
    """

    utility: str | None = None
    town: str | None = None
    logo: Logo | None = None
    contact: tuple[str, ...] = ()
    terms: tuple[str, ...] = ()
    valid_months: int | None = None
    case: CaseDetails = field(default_factory=CaseDetails)
    origins: dict[str, InputOrigin] = field(default_factory=dict)

    def titled(self, title: str) -> str:
        """Add the town to a title."""
        return f"{title}, {self.town}" if self.town else title

    def case_details(self, issued: date, own: CaseDetails | None = None) -> CaseDetails:
        """Return a case's ``own`` details, with those of the whole run and the standard validity in the gaps."""
        own, shared = own or CaseDetails(), self.case
        standard_end = issued + relativedelta(months=self.valid_months) if self.valid_months else None
        return CaseDetails(
            own.case_number or shared.case_number,
            own.applicant or shared.applicant,
            own.officer or shared.officer,
            own.valid_until or shared.valid_until or standard_end,
        )

    def to_record(self, issued: date, has_logo_file: bool) -> dict[str, Any]:
        """Describe the letterhead for ``run.json``."""
        return {
            "utility": self.utility,
            "town": self.town,
            "contact": list(self.contact),
            "terms": list(self.terms),
            "logo": LOGO_FILE if self.logo and has_logo_file else None,
            **self.case_details(issued).to_record(),
        }

    def applied_to(self, blocks: Sequence[Block], issued: date) -> Iterator[Block]:
        """Give each document its town and its case's details at the start, and the terms before its signature."""
        for title, *body in split_documents(blocks):
            if not isinstance(title, Title):
                raise TypeError("a document must start with its title")
            case = self.case_details(issued, title.case)
            yield replace(title, text=self.titled(title.text), case=case)
            yield from _case_table(case)
            end = next((index for index, one in enumerate(body) if isinstance(one, Signature)), len(body))
            terms: list[Block] = [Heading(tr("Standard terms")), *map(Text, self.terms)] if self.terms else []
            yield from (*body[:end], *terms, *body[end:])


def split_documents(blocks: Sequence[Block]) -> list[list[Block]]:
    """Split blocks into documents. The first block starts one, and so does every title with a case."""
    documents: list[list[Block]] = []
    for block in blocks:
        if not documents or (isinstance(block, Title) and block.case is not None):
            documents.append([])
        documents[-1].append(block)
    return documents


def _case_table(case: CaseDetails) -> Iterator[Block]:
    details = case.to_record()
    if given := {tr(one.label): text for one in CASE_PARAMETERS if (text := details[one.name])}:
        yield ReportTable(list(given), [list(given.values())], [1 / len(given)] * len(given))
