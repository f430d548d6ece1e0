"""The groups of options that several studies share. :mod:`.options` says how their fields are parsed."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, TypeAlias

from ...catalogue import Parameter
from ...catalogue.capacity_tests import TEST_UNITS
from ...catalogue.parameters import TIME_OR_WORST
from ...errors import input_error, not_none
from ...language import tr
from ...layers.capacity_tests.columns import TableOptions
from ...layers.hydrants import LateralSpec
from ...standards.loading import load_standard, parse_threshold
from ...standards.standard import Standard, Threshold
from ...units import FLOW, PRESSURE, parse_time
from .argument_types import FilePath, NetworkSource
from .options import AS_ENTERED, LayerSource, Options, StudyOptions, choice_error


def _parse_standard(value: Standard | FilePath, _: Parameter) -> Standard:
    return value if isinstance(value, Standard) else load_standard(value)


def _parse_time(value: float | str, parameter: Parameter) -> int | str:
    if parameter is TIME_OR_WORST and str(value).strip().lower() == "worst":
        return "worst"
    time_s = parse_time(value, parameter.in_errors)
    return "peak" if time_s is None else time_s


def _parse_limit(value: float | str, parameter: Parameter) -> Threshold | str:
    if parameter.name != "min_pressure" and str(value).strip().lower() == "off":
        return "off"
    dimension = not_none(parameter.dimension, "a limit's dimension")
    return parse_threshold(parameter.name, dimension, value, parameter.in_errors, tr("Set for this run"))


def _parse_nodes(nodes: str | Iterable[object], parameter: Parameter) -> list[str]:
    parts = nodes.split(",") if isinstance(nodes, str) else nodes
    if not (names := [name for node in parts if (name := str(node).strip())]):
        raise input_error("{where} is empty. Name at least one.", where=parameter.in_errors)
    return names


def _parse_unit(spelling: object, parameter: Parameter) -> str:
    dimension = FLOW if parameter is TEST_UNITS["flow"] else PRESSURE
    if (unit := dimension.unit(str(spelling))) is None:
        raise choice_error(parameter, dimension.units)
    return unit


LoadedStandard: TypeAlias = Annotated[Standard, _parse_standard]
_LimitOverride: TypeAlias = Annotated[Threshold | Literal["off"] | None, _parse_limit]


@dataclass(frozen=True, eq=False)
class ModelOptions(Options):
    """The model, the state in which it is studied, the limits that hold in it, and where it is solved."""

    network: NetworkSource
    crs: Any
    encoding: str | None
    ignore_unsupported: bool
    #: Seconds since the model's start, or a word.
    time: Annotated[int | Literal["peak", "worst"], _parse_time]
    demand_factor: float
    standard: LoadedStandard
    min_pressure: _LimitOverride
    system_pressure: _LimitOverride
    max_velocity: _LimitOverride
    workers: int | None
    scheduler: Annotated[str | Executor | None, AS_ENTERED]

    def standard_with_overrides(self) -> Standard:
        """Return the standard with the user's limits in place of its own. A velocity holds for connections too."""

        def overridden(thresholds: dict[str, Threshold], **overrides: _LimitOverride) -> dict[str, Threshold]:
            merged = {**thresholds, **{key: value for key, value in overrides.items() if value}}
            return {key: value for key, value in merged.items() if isinstance(value, Threshold)}

        limits = overridden(
            self.standard.limits,
            min_pressure=self.min_pressure,
            system_pressure=self.system_pressure,
            max_velocity=self.max_velocity,
        )
        connection = overridden(self.standard.connection, max_velocity=self.max_velocity)
        return replace(self.standard, limits=limits, connection=self.standard.connection and connection)


@dataclass(frozen=True, eq=False)
class ModelStudyOptions(StudyOptions):
    """The options of a study of a model. One that takes more than the model extends this."""

    model: ModelOptions


@dataclass(frozen=True, eq=False)
class HydrantOptions(Options):
    """The hydrants to study, the areas that they stand in, and what holds where a hydrant's row is silent."""

    hydrants: LayerSource | None
    nodes: Annotated[list[str] | None, _parse_nodes]
    id_field: str | None
    node_field: str | None
    area_field: str | None
    ground_field: str | None
    in_service: tuple[str, ...]
    areas: LayerSource | None
    areas_field: str | None
    area_type: str | None
    max_flow_lps: float
    snap_tolerance_m: float
    lateral_length_m: float | None
    lateral_bore_mm: float | None
    lateral_k: float | None

    def __post_init__(self) -> None:
        if self.hydrants and self.nodes:
            raise input_error("Give either a hydrant register (--hydrants) or junctions (--nodes), not both.")

    @property
    def default_lateral(self) -> LateralSpec:
        """The lateral of a hydrant whose row gives none."""
        return LateralSpec(self.lateral_length_m, self.lateral_bore_mm, self.lateral_k)


@dataclass(frozen=True, eq=False)
class FlowTestOptions(Options):
    """A table of capacity tests, with the headings and units that the user names."""

    tests: LayerSource | None
    flow_field: str | None
    pressure_field: str | None
    static_field: str | None
    residual_field: str | None
    date_field: str | None
    hydrant_field: str | None
    flow_unit: Annotated[str | None, _parse_unit]
    pressure_unit: Annotated[str | None, _parse_unit]

    @property
    def columns(self) -> TableOptions:
        """The headings and units, as the reader of tests takes them."""
        headings = {
            "flow": self.flow_field,
            "pressure": self.pressure_field,
            "static": self.static_field,
            "residual": self.residual_field,
            "date": self.date_field,
            "hydrant_id": self.hydrant_field,
        }
        units = {FLOW: self.flow_unit, PRESSURE: self.pressure_unit}
        return TableOptions(
            {role: heading for role, heading in headings.items() if heading},
            {dimension: unit for dimension, unit in units.items() if unit},
        )


@dataclass(frozen=True, eq=False)
class MapOptions(Options):
    """The utility's own basemap for the web map."""

    basemap: Annotated[str | None, AS_ENTERED]
    basemap_credit: Annotated[str | None, AS_ENTERED]
