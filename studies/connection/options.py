"""The options of a connection study."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, TypeAlias

from ..common.argument_types import FilePath, Quantity
from ..common.option_groups import HydrantOptions, ModelStudyOptions
from ..common.options import AS_ENTERED, LayerSource, Options
from ..sprinkler.output.system import SprinklerSystemResult

SystemSource: TypeAlias = FilePath | SprinklerSystemResult
_EnteredQuantity: TypeAlias = Annotated[Quantity | None, AS_ENTERED]


@dataclass(frozen=True, eq=False)
class ApplicationOptions(Options):
    """The fields of an application that were given as arguments. Those that were not are None.

    They are kept as they were entered, since they are merged with a file's fields before any is checked,
    and since a number without its unit may be in doubt.
    """

    property: str | None
    node: str | None
    xy: Annotated[Sequence[float | str] | None, AS_ENTERED]
    flow: _EnteredQuantity
    pressure: _EnteredQuantity
    hazard_class: str | None
    system: SystemSource | None
    storeys: _EnteredQuantity
    dry: Annotated[bool | None, AS_ENTERED]
    highest_head: _EnteredQuantity
    highest_tap: _EnteredQuantity
    test_flow: _EnteredQuantity
    other_flow: _EnteredQuantity
    booster: _EnteredQuantity
    ground_level: _EnteredQuantity
    service_length: _EnteredQuantity
    service_bore: _EnteredQuantity
    service_c: _EnteredQuantity
    service_k: _EnteredQuantity
    strainer_loss: _EnteredQuantity
    backflow_loss: _EnteredQuantity
    measured_loss: _EnteredQuantity
    measured_flow: _EnteredQuantity
    valve_height: _EnteredQuantity


@dataclass(frozen=True, eq=False)
class ConnectionOptions(ModelStudyOptions):
    """What ``connection`` is given."""

    hydrants: HydrantOptions
    field_arguments: ApplicationOptions
    address: str | None
    #: The TOML file of one application, and the layer of many.
    application: FilePath | None
    applications: LayerSource | None
    valves: LayerSource | None
    roads: LayerSource | None
    xy_crs: Any
