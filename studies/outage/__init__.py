"""Each hydrant with its worst pipe out of service."""

from .study import outage

__all__ = ["outage"]
