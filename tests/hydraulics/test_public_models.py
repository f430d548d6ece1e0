"""Every public and awkward model, against EPANET's reading of the untouched file."""

import re

import numpy as np
import pytest
from pytest import approx
from wntr.epanet.toolkit import ENepanet
from wntr.epanet.util import EN

import hydrantflow

from support.places import public_data
from support.reference import Reference

pytestmark = pytest.mark.public_networks


def with_epanet_22(path, folder):
    toolkit = ENepanet()
    toolkit.ENopen(str(path), str(folder / "old.rpt"), "")
    toolkit.ENopenH()
    toolkit.ENinitH(0)
    toolkit.ENrunH()
    nodes = range(1, toolkit.ENgetcount(EN.NODECOUNT) - toolkit.ENgetcount(EN.TANKCOUNT) + 1)
    return (
        np.array(
            [
                toolkit.ENgetnodevalue(node, EN.HEAD) - toolkit.ENgetnodevalue(node, EN.ELEVATION)
                for node in nodes
            ]
        )
        * 0.3048
    )


def expected_pressures(path, time_s, folder):
    if path.name.startswith("wolf"):  # only 2.2 opens it, and it has no patterns
        return with_epanet_22(path, folder)
    data = path.read_bytes().removeprefix(b"\xef\xbb\xbf")
    if path.name.startswith("mikeplus"):  # no EPANET opens it as it stands
        data = re.sub(rb"\[(VSD_PUMPS|TURBINES|PDD|REACTIONS|ENERGY)\][^\[]*", b"", data)
    (folder / "plain.inp").write_bytes(
        re.sub(rb"[\x80-\xff]", b"x", data)
    )  # the binding cannot return such ids
    return Reference(folder / "plain.inp", time_s, folder).static


@pytest.mark.parametrize(
    ("folder", "time"),
    [("networks", 0), ("networks", "peak"), *(("awkward_inputs", time) for time in (0, 3, 9, 20))],
)
def test_static_pressures_are_epanets(folder, time, tmp_path):
    paths = sorted(public_data(folder).glob("*.inp"))
    assert len(paths) > 10
    for path in paths:
        ids = (
            list(hydrantflow.load_network(path, time=0).layers["junctions"].node_id)
            if folder == "networks"
            else []
        )
        review = hydrantflow.review(
            path, nodes=ids[:: len(ids) // 4 + 1] or None, time=time, out=tmp_path / "out"
        )
        if path.stem == "ky11":
            assert set(review.hydrants.status) == {"not_assessed"}
            assert review.hydrants.message.str.contains("uncertain").all()
            continue
        found = review.junctions.set_index("node_id").pressure_m
        expected = expected_pressures(path, review.record["settings"]["design_time_s"], tmp_path)
        supplied = found.notna().to_numpy()
        assert (~supplied).sum() <= len(found) / 100, path.name
        assert list(found[supplied]) == approx(list(expected[supplied]), abs=0.05), path.name
        assert list(review.hydrants.static_pressure_m) == approx(
            list(found[review.hydrants.node_id]), abs=0.002, nan_ok=True
        )
