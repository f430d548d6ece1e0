"""The sample town's street names and addresses."""

import geopandas as gpd
import shapely

from hydrantflow.sample_networks import BUILDINGS, STREETS, TOWN


def test_each_name_is_one_unbroken_street_and_each_address_lies_by_it():
    streets = gpd.read_file(STREETS).dissolve("name").geometry
    assert set(shapely.line_merge(streets).geom_type) == {"LineString"}
    buildings, hydrants = gpd.read_file(BUILDINGS), gpd.read_file(TOWN["hydrants"])
    assert buildings.address.is_unique
    for layer in (buildings, hydrants.iloc[:-1]):  # The last hydrant is off the network.
        own_streets = streets[layer.address.str.replace(r" \d+$", "", regex=True)]
        assert layer.distance(own_streets, align=False).max() < 20
    assert hydrants.address.notna().all()
