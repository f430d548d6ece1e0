"""The checksum of a review's verdicts, which shows whether its layer has been edited since."""

import hashlib

import pandas as pd

_TEXT_COLUMNS = ("status", "reason", "area_type")
_FLOW_COLUMNS = ("required_flow_lps", "available_flow_lps", "group_flow_lps", "tested_flow_lps")


def verdicts_checksum(hydrants: pd.DataFrame) -> str:
    """Take a checksum of the verdicts and flows in a table of hydrants, which is the same after it is stored."""
    table = hydrants.reindex(columns=[*_TEXT_COLUMNS, *_FLOW_COLUMNS])
    texts = [["" if pd.isna(cell) else str(cell) for cell in table[name]] for name in _TEXT_COLUMNS]
    flows = [["" if pd.isna(cell) else f"{cell + 0.0:.3f}" for cell in table[name]] for name in _FLOW_COLUMNS]
    return hashlib.sha256(repr([*texts, *flows]).encode()).hexdigest()
