"""The sample town's synthetic street names and house numbers."""

from collections import Counter
from collections.abc import Iterator, Sequence

import networkx as nx
from shapely import LineString, Point

from .plan import Cell, TownPlan

#: The two corners of one stretch of street, in the order of the plan's graph.
Stretch = tuple[Cell, Cell]

# The longest street of a kind gets the first of its names.
_CENTRE = """
    Storgatan Kyrkogatan Drottninggatan Rådhusgatan Köpmansgatan Skolgatan Torggatan Smedjegatan Trädgårdsgatan
    Garvaregatan Färgaregatan Hantverkargatan Klockaregatan Bryggaregatan Prästgatan Nygatan Östergatan
    Västergatan Ågatan Tullgatan Parkgatan Bagaregatan Repslagargatan Mäster_Olofs_gränd
"""
_INDUSTRY = """
    Industrivägen Verkstadsgatan Fabriksgatan Sågverksvägen Magasinsgatan Lagervägen Gjuterivägen Timmervägen
    Terminalgatan Svarvarvägen Maskingatan Hyvlerivägen Åkerivägen Tegelbruksvägen Plåtslagarvägen
"""
_HOUSES = """
    Björkvägen Ängsvägen Ekvägen Sjövägen Lindvägen Åsvägen Granvägen Rönnvägen Tallvägen Aspvägen Lönnvägen
    Almvägen Hasselvägen Enevägen Sälgvägen Häggvägen Oxelvägen Bokvägen Lärkvägen Trastvägen Svalvägen Bofinksvägen
    Örnvägen Falkvägen Ugglevägen Tranvägen Vipvägen Orrvägen Tjädervägen Måsvägen Blåbärsvägen Lingonvägen
    Hallonvägen Smultronvägen Hjortronvägen Nyponvägen Slånbärsvägen Äppelvägen Päronvägen Körsbärsvägen
    Plommonvägen Vitsippsvägen Blåklintsvägen Gullvivevägen Violvägen Klövervägen Ljungvägen Vallmovägen
    Rågvägen Havrevägen Kornvägen Vetevägen Älgstigen Rävstigen Harstigen Ekorrstigen Grävlingsstigen Rådjursstigen
    Mårdstigen Utterstigen Bäverstigen Igelkottsstigen Kantarellstigen Murkelstigen Mosstigen Källstigen
    Bäckstigen Hagstigen Lövstigen Barrstigen Kottstigen Solstigen Månstigen Norra_Backstigen Södra_Backstigen
"""


def name_streets(plan: TownPlan) -> dict[Stretch, str]:
    """Name each stretch. Those that follow each other in a straight line of the grid are one street."""
    unused = {names: iter(names.split()) for names in (_CENTRE, _INDUSTRY, _HOUSES)}
    named: dict[Stretch, str] = {}
    for street in sorted(_streets(plan), key=lambda street: (-len(street), street)):
        districts = [plan.streets.nodes[corner]["district"] for stretch in street for corner in stretch]
        kinds = Counter(
            _CENTRE if one in "cf" else _INDUSTRY if one in "liw" else _HOUSES for one in districts
        )
        name = next(unused[kinds.most_common(1)[0][0]]).replace("_", " ")
        named |= dict.fromkeys(street, name)
    return named


def _streets(plan: TownPlan) -> Iterator[list[Stretch]]:
    """Yield the stretches of each street."""
    for axis in (0, 1):
        parallel = [(start, end) for start, end in plan.streets.edges if start[axis] == end[axis]]
        for corners in nx.connected_components(nx.Graph(parallel)):
            yield [stretch for stretch in parallel if stretch[0] in corners]


def number_houses(plan: TownPlan, houses: Sequence[tuple[Stretch, Point]]) -> list[str]:
    """Give each house its address. Numbers rise to the east or the south, with the odd ones on the left."""
    names = name_streets(plan)

    def position(stretch: Stretch, house: Point) -> tuple[Cell, float, bool]:
        first, last = (plan.streets.nodes[corner]["point"] for corner in sorted(stretch))
        is_left = (last.x - first.x) * (house.y - first.y) > (last.y - first.y) * (house.x - first.x)
        return min(stretch), LineString([first, last]).project(house), is_left

    positions = [position(*house) for house in houses]
    counts: Counter[tuple[str, bool]] = Counter()
    addresses = [""] * len(houses)
    for index in sorted(range(len(houses)), key=positions.__getitem__):
        name, is_left = names[houses[index][0]], positions[index][2]
        counts[name, is_left] += 1
        addresses[index] = f"{name} {2 * counts[name, is_left] - is_left}"
    return addresses
