"""The options of a hydrant's curve."""

from ..draw.options import ChosenOutletOptions


class CurveOptions(ChosenOutletOptions):
    """What ``curve`` is given. A flow in ``at`` is ignored, so the outlets of a draw can be used as they are."""
