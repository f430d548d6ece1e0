"""A network as GIS layers: pipes, junctions, tanks, pumps and valves."""

import geopandas as gpd
import numpy as np

from ..hydraulics.epanet.codes import LinkKind, NodeKind
from ..hydraulics.network import Network
from ..hydraulics.state import DesignState
from ..hydraulics.velocity import velocity_ms
from ..units import MAX_SHOWN_M, MIN_SHOWN_M
from .network_map import NetworkMap


def network_frames(layout: NetworkMap, solved: Network, state: DesignState) -> dict[str, gpd.GeoDataFrame]:
    """Make a layer of each type of the user's own elements, with their heads and flows in the design state.

    ``solved`` is the network that ``state`` belongs to, and may have split pipes. The piece that keeps a
    pipe's token stands for the whole pipe.
    """
    network = layout.network
    link_index = {token: link for link, token in enumerate(solved.link_tokens)}
    node_indices = solved.indices_of(network.node_tokens)
    link_indices = np.array([link_index[token] for token in network.link_tokens], dtype=np.intp)
    head_m = state.head_m[node_indices]
    flow_lps = state.base.flow_lps[link_indices] if state.base else np.full(len(link_indices), np.nan)
    flow_lps[np.isnan(head_m[network.ends]).all(axis=1)] = np.nan
    pressure_m = head_m - network.elevation_m
    head_m[network.is_junction & ((pressure_m < MIN_SHOWN_M) | (pressure_m > MAX_SHOWN_M))] = np.nan

    nodes = gpd.GeoDataFrame(
        {
            "node_id": network.node_ids,
            "kind": [NodeKind(code).name.lower() for code in network.node_kinds],
            "elevation_m": network.elevation_m,
            "demand_lps": state.snapshot.demand_lps[node_indices],
            "head_m": head_m,
            "pressure_m": head_m - network.elevation_m,
            "stored_m3": state.snapshot.stored_m3[node_indices],
            "tag": layout.geometry.node_tags,
        },
        geometry=gpd.GeoSeries(layout.points, crs=layout.crs),
    ).round(3)
    links = gpd.GeoDataFrame(
        {
            "link_id": network.link_ids,
            "kind": [LinkKind(code).name.lower() for code in network.link_kinds],
            "from_node": [network.node_ids[node] for node in network.ends[:, 0]],
            "to_node": [network.node_ids[node] for node in network.ends[:, 1]],
            "length_m": network.length_m,
            "bore_mm": network.bore_mm,
            "roughness": network.roughness,
            "is_open": state.open_links[link_indices],
            "flow_lps": flow_lps,
            "velocity_ms": velocity_ms(flow_lps, np.where(network.bore_mm > 0, network.bore_mm, np.nan)),
            "tag": layout.geometry.link_tags,
        },
        geometry=gpd.GeoSeries(layout.lines, crs=layout.crs),
    ).round(4)

    # Pumps and valves are often drawn without length, so they are shown as points.
    midpoints = gpd.GeoSeries(layout.midpoints, crs=layout.crs)
    devices = links.drop(columns=["length_m", "roughness"]).set_geometry(midpoints)
    pumps = devices[network.link_kinds == LinkKind.PUMP]
    frames = {
        "pipes": links[network.is_pipe],
        "junctions": nodes[network.is_junction].drop(columns=["kind", "stored_m3"]),
        "tanks": nodes[network.is_source].drop(columns=["demand_lps", "pressure_m"]),
        "pumps": pumps.drop(columns=["kind", "bore_mm", "velocity_ms"]),
        "valves": devices[network.link_kinds > LinkKind.PUMP],
    }
    return {name: frame.reset_index(drop=True) for name, frame in frames.items()}
