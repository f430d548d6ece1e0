"""The options of the sprinkler studies."""

from dataclasses import dataclass

from ..common.options import LayerSource, Options, StudyOptions


@dataclass(frozen=True, eq=False)
class FloorOptions(Options):
    """A rectangular floor, and the system to lay out on it. It has no size where the user gives pipework."""

    length_m: float | None
    width_m: float | None
    height_m: float | None
    kind: str
    dry: bool
    feed_length_m: float
    k_factor: float | None
    c: float


@dataclass(frozen=True, eq=False)
class PipeSizingOptions(Options):
    """How the pipes are sized, and what their cost is counted in."""

    method: str | None
    margin_m: float
    spread: float
    cost: str
    prices: LayerSource | None


@dataclass(frozen=True, eq=False)
class SprinklerOptions(StudyOptions):
    """What the studies of a whole system are given: its supply, and either pipework or a floor."""

    supply: tuple[str, ...]
    hazard_class: str | None
    nodes: LayerSource | None
    pipes: LayerSource | None
    source: str | None
    encoding: str | None
    floor: FloorOptions
    sizing: PipeSizingOptions


@dataclass(frozen=True, eq=False)
class SlotOptions(StudyOptions):
    """What ``sprinkler_slot`` is given."""

    ratio: float
    holes: int
    length_m: float
    slot_width_mm: float
    flow_lps: float
    c: float
    bore_mm: float | None
