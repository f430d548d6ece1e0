from collections.abc import Mapping
from typing import Any

from .common.argument_types import NetworkSource as NetworkSource

Arguments = Mapping[str, Any]
