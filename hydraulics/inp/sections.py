"""The sections of a model file: those that are kept, those that are skipped, and vendors' own."""

import re

from ...language import N_
from .text import DRAWING_SECTIONS, LINK_SECTIONS, NODE_SECTIONS

_ELEMENT_DATA = ("DEMANDS", "EMITTERS", "LEAKAGE", "STATUS")
_OPERATION = ("PATTERNS", "CURVES", "CONTROLS", "RULES", "TIMES", "OPTIONS")
KEPT = (*NODE_SECTIONS, *LINK_SECTIONS, *DRAWING_SECTIONS, *_ELEMENT_DATA, *_OPERATION)
# EPANET's own sections that have no bearing on hydraulics. Vendors add keywords of their own to
# these, and [REPORT] can name a file to write, so EPANET never sees them.
SKIPPED = ("TITLE", "LABELS", "BACKDROP", "REPORT", "ENERGY", "QUALITY", "SOURCES", "REACTIONS", "MIXING")
STANDARD = (*KEPT, *SKIPPED, "ROUGHNESS", "END")

# Vendor sections about presentation, book-keeping or water quality. [PDD] belongs here because
# hydrants are assessed demand-driven. Any section not known to be harmless is refused.
_HARMLESS = re.compile(
    r"PDD|MSX|SPECIES|MAP|SYMBOLS|POLYGONS|PROFILES|LEGENDS?|LAYERS|COLOU?RS|GRAPHICS|IMAGES|"
    r"META_?DATA|COMMENTS?|NOTES|DESCRIPTIONS?|PROJECT(ION|_?INFO)?|CRS|VERSION|INFO|"
    r"ZONES|ASSETS|ATTRIBUTES|MATERIALS|COSTS|USER_?DATA"
)
_KNOWN_TO_MATTER = {
    "VSD_PUMPS": N_("set-points of variable-speed pumps"),
    "TURBINES": N_("turbines"),
    "RTC": N_("real-time controls"),
}


def standard_name(header: str) -> str | None:
    """Return the EPANET section that a header means. Versions 1 and 2.0 need only its first four letters."""
    matches = (name for name in STANDARD if name == header or (len(header) >= 4 and name.startswith(header)))
    return next(matches, None)


def is_harmless(vendor_section: str) -> bool:
    """Tell whether a section is known to leave the hydraulics alone."""
    return vendor_section == "ROUGHNESS" or _HARMLESS.fullmatch(vendor_section) is not None


def contents(vendor_section: str) -> str:
    """Describe what a vendor section holds, in words that are yet to be translated."""
    return _KNOWN_TO_MATTER.get(vendor_section, N_("data that EPANET does not know"))
