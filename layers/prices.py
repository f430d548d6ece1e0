"""A user's table of pipe sizes and prices."""

import numpy as np

from ..errors import input_error
from ..files import InputOrigin
from ..hydraulics.sizes import PipeSizes
from ..units import BORE
from .registers.columns import Column
from .registers.reader import TableSource, read_register
from .registers.register import TableSchema

_NAME = Column("name size namn benämning")
_BORE = Column("bore inner_diameter innerdiameter", BORE)
_PRICE = Column("price_per_m price cost_per_m cost pris_per_m pris kr_per_m kostnad")


def read_prices(source: TableSource, encoding: str | None) -> tuple[PipeSizes, InputOrigin]:
    """Read a table of pipe sizes with their prices per metre, and sort it by bore.

    Where two rows have the same bore, the cheaper counts.
    """
    schema = TableSchema("", ("price", "pris"), (_NAME, _BORE, _PRICE))
    register = read_register(source, schema, encoding=encoding)
    bores, prices = register.require_numbers(_BORE), register.require_numbers(_PRICE)
    for index, (bore, price) in enumerate(zip(bores, prices, strict=True)):
        if not (10 <= bore <= 5000 and price > 0):
            raise input_error(
                "{file}, row {row}: a size needs a bore in mm and a price above zero.",
                **register.locate(index),
            )
    names = register.texts(register.find(_NAME))
    cheapest = {bores[index]: index for index in np.argsort(prices)[::-1].tolist()}
    order = [cheapest[bore] for bore in sorted(cheapest)]
    labels = [names[index] or f"{bores[index]:g} mm" for index in order]
    return PipeSizes(labels, np.array(bores)[order], np.array(prices)[order]), register.origin
