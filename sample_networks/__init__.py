"""Provköping, a synthetic Swedish town. ``python -m hydrantflow.sample_networks.generate`` remakes it."""

from pathlib import Path

FOLDER = Path(__file__).with_name("town")
#: One application for a sprinkler connection with each verdict, named after it.
APPLICATIONS = Path(__file__).with_name("applications")

#: Capacity tests simulated with rougher pipes than the model has, with service losses and gauge noise.
TESTS = FOLDER / "synthetic_tests.csv"
BUILDINGS = FOLDER / "buildings.geojson"
STREETS = FOLDER / "streets.geojson"
#: The name, logo, contact and standard terms of the town's fictitious utility.
UTILITY = FOLDER / "utility.toml"

#: The arguments for a review of the town. The model's CRS is in the .prj file beside it.
TOWN = {
    "network": FOLDER / "provkoping.inp",
    "hydrants": FOLDER / "hydrants.geojson",
    "areas": FOLDER / "areas.geojson",
    "standard": FOLDER / "provkoping.toml",
}
