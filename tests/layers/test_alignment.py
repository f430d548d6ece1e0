"""Alignment of a region's register with a model that covers only one street of it."""

import geopandas as gpd
import pytest
import shapely

import hydrantflow
from hydrantflow import InputError

from support.models import street

X, Y = 500_000, 6_400_000
ON_THE_STREET = [(X + 250 * step, Y + 3) for step in range(1, 5)]
ELSEWHERE = [(X + 100 * east, Y + 2000 + 100 * north) for east in range(20) for north in range(20)]


def region(positions=(*ELSEWHERE, *ON_THE_STREET)):
    return gpd.GeoDataFrame(geometry=shapely.points(positions), crs=3006)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"crs": 3006, "hydrants_crs": 3009}, "register is in EPSG:3008"),
        ({"crs": 3009}, "model is in EPSG:3006"),
    ],
)
def test_the_likely_cause_is_found_from_the_part_that_is_covered(write, options, cause):
    with pytest.raises(
        InputError, match=f"0 of the 404 .*only a part.*{cause}.*Either the model or the register"
    ):
        hydrantflow.review(write(street(X, Y)), region().to_crs(3008), **options)


def test_with_one_position_on_a_main_by_chance_the_cause_is_a_warning(write):
    register = region().to_crs(3008).set_crs(3006, allow_override=True)
    register.loc[0, "geometry"] = shapely.Point(X + 600, Y + 25)
    warnings = hydrantflow.review(write(street(X, Y)), register, crs=3006).warnings
    assert any("1 of the 404" in line and "register is in EPSG:3008" in line for line in warnings)


def test_a_register_that_fits_where_the_model_is_gets_no_blame(write):
    warnings = hydrantflow.review(write(street(X, Y)), region(), crs=3006).warnings
    assert any("4 of the 404" in line and "same town" in line for line in warnings)


def test_points_that_would_land_on_the_model_by_chance_give_no_cause(write):
    scattered = [(X + 97 * east, Y + 7 * north) for east in range(12) for north in range(-12, 13)]
    with pytest.raises(InputError, match="same town"):
        hydrantflow.review(
            write(street(X, Y)), region([*ELSEWHERE, *scattered]).to_crs(3008), crs=3006, hydrants_crs=3009
        )
