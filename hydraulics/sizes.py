"""Pipe sizes that can be bought."""

from dataclasses import dataclass

import numpy as np

from .epanet.project import Floats


@dataclass(frozen=True, eq=False)
class PipeSizes:
    """A price list of pipe sizes, by rising bore. ``price`` is for a metre."""

    names: list[str]
    bore_mm: Floats
    price: Floats

    @property
    def power(self) -> float:
        """The exponent by which the price grows with the bore: 1 for a pipe's surface, 2 for its volume."""
        if len(self.names) < 2:
            return 1.0
        return max(float(np.polyfit(np.log(self.bore_mm), np.log(self.price), 1)[0]), 0.1)

    def price_of(self, bore_mm: Floats) -> Floats:
        """Interpolate the price of a metre at any bores."""
        return np.interp(bore_mm, self.bore_mm, self.price)
