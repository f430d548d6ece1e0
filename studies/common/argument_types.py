"""The types of the arguments that the public functions take."""

import os
from collections.abc import Callable
from typing import Protocol, TypeAlias


class WntrModel(Protocol):
    """A ``wntr.network.WaterNetworkModel``. The class itself is not named, as WNTR takes seconds to import."""

    @property
    def junction_name_list(self) -> list[str]: ...


FilePath: TypeAlias = str | os.PathLike[str]
NetworkSource: TypeAlias = FilePath | WntrModel
#: A number in the product's own unit, or text with a unit such as ``"1.5 bar"``.
Quantity: TypeAlias = float | str
#: A function that is called with the items done and their total.
Progress: TypeAlias = Callable[[int, int], None]
