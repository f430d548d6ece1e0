"""Water age: how long water stays in the mains, estimated from the hourly flows of a day."""

from collections.abc import Sequence

import numpy as np

from .epanet.project import Floats
from .extended_period import Snapshot
from .network import Network

_STAGNANT_LPS = 1e-4


def _mean_flows(hours: Sequence[Snapshot]) -> Floats:
    """Return each link's mean flow over the hours, with one row for forward and one for backward."""
    flows = np.array([hour.flow_lps for hour in hours])
    means = np.array([flows.clip(min=0).mean(axis=0), (-flows).clip(min=0).mean(axis=0)])
    return np.where(means > _STAGNANT_LPS, means, 0.0)


def residence_h(network: Network, hours: Sequence[Snapshot]) -> Floats:
    """Return each pipe's residence time: its volume over its mean flow. It is infinite where water stands."""
    with np.errstate(divide="ignore", invalid="ignore"):
        residence = 1000 * network.area_m2 * network.length_m / _mean_flows(hours).sum(axis=0) / 3600
    return np.where(network.is_pipe, residence, 0.0)


def age_h(network: Network, hours: Sequence[Snapshot]) -> Floats:
    """Return the age of the water at each node, since it left a source or a tank.

    The day's mean flows are taken to mix fully at each junction. The age is NaN where no water comes.
    """
    from scipy.sparse import csc_array, diags_array
    from scipy.sparse.linalg import spsolve

    flows = _mean_flows(hours).ravel()
    node_count = len(network.node_ids)
    upstream, downstream = np.concatenate((network.ends, network.ends[:, ::-1])).T
    is_inflow = (flows > 0) & network.is_junction[downstream]
    flows, upstream, downstream = flows[is_inflow], upstream[is_inflow], downstream[is_inflow]
    residence = np.tile(residence_h(network, hours), 2)[is_inflow]
    well_lps = np.mean([hour.demand_lps for hour in hours], axis=0).clip(max=0)
    inflow = np.bincount(downstream, flows, node_count) - well_lps
    pairs = downstream.astype(np.int32), upstream.astype(np.int32)
    mixing = diags_array(inflow + 1e-9) - csc_array((flows, pairs), shape=(node_count, node_count))
    ages_h = spsolve(mixing.tocsc(), np.bincount(downstream, flows * residence, node_count))
    return np.where(inflow > 0, ages_h, np.nan)
