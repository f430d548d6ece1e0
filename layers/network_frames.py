"""A network as layers: pipes, junctions, tanks, pumps and valves."""

from __future__ import annotations

import geopandas as gpd
import numpy as np

from ..hydraulics.epanet.codes import LinkKind, NodeKind
from ..hydraulics.network import Network
from ..hydraulics.state import DesignState
from ..units import LEAST_SHOWN_M, MOST_SHOWN_M
from .network_map import NetworkMap


def network_frames(layout: NetworkMap, solved: Network, state: DesignState) -> dict[str, gpd.GeoDataFrame]:
    """The user's own elements, with what they carry in the design state of ``solved``.

    ``solved`` may have split pipes. Its piece with the pipe's token stands for the whole.
    """
    network = layout.network
    link_at = {token: link for link, token in enumerate(solved.link_tokens)}
    same_nodes = solved.indices_of(network.node_tokens)
    same_links = np.array([link_at[token] for token in network.link_tokens], dtype=np.intp)
    head_m = state.head_m[same_nodes]
    flow_lps = state.base.flow_lps[same_links] if state.base else np.full(len(same_links), np.nan)
    flow_lps[np.isnan(head_m[network.ends]).all(axis=1)] = np.nan
    pressure_m = head_m - network.elevation_m
    head_m[network.is_junction & ((pressure_m < LEAST_SHOWN_M) | (pressure_m > MOST_SHOWN_M))] = np.nan

    nodes = gpd.GeoDataFrame(
        {
            "node_id": network.node_ids,
            "kind": [NodeKind(kind).name.lower() for kind in network.node_kinds],
            "elevation_m": network.elevation_m,
            "demand_lps": state.moment.demand_lps[same_nodes],
            "head_m": head_m,
            "pressure_m": head_m - network.elevation_m,
            "stored_m3": state.moment.stored_m3[same_nodes],
            "tag": layout.drawing.node_tags,
        },
        geometry=gpd.GeoSeries(layout.points, crs=layout.crs),
    ).round(3)
    links = gpd.GeoDataFrame(
        {
            "link_id": network.link_ids,
            "kind": [LinkKind(kind).name.lower() for kind in network.link_kinds],
            "from_node": [network.node_ids[node] for node in network.ends[:, 0]],
            "to_node": [network.node_ids[node] for node in network.ends[:, 1]],
            "length_m": network.length_m,
            "bore_mm": network.bore_mm,
            "roughness": network.roughness,
            "is_open": state.open_links[same_links],
            "flow_lps": flow_lps,
            "velocity_ms": np.abs(flow_lps) / 1000 / np.where(network.area_m2 > 0, network.area_m2, np.nan),
            "tag": layout.drawing.link_tags,
        },
        geometry=gpd.GeoSeries(layout.lines, crs=layout.crs),
    ).round(4)

    # Pumps and valves are often drawn without length, so they are shown as points.
    fittings = links.drop(columns=["length_m", "roughness"]).set_geometry(
        gpd.GeoSeries(layout.midpoints, crs=layout.crs)
    )
    frames = {
        "pipes": links[network.is_pipe],
        "junctions": nodes[network.is_junction].drop(columns=["kind", "stored_m3"]),
        "tanks": nodes[network.is_source].drop(columns=["demand_lps", "pressure_m"]),
        "pumps": fittings[network.link_kinds == LinkKind.PUMP].drop(
            columns=["kind", "bore_mm", "velocity_ms"]
        ),
        "valves": fittings[network.link_kinds > LinkKind.PUMP],
    }
    return {name: frame.reset_index(drop=True) for name, frame in frames.items()}
