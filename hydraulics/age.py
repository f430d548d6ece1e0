"""How long water stays in the mains, from the flows of a day."""

from collections.abc import Sequence

import numpy as np

from .epanet.project import Floats
from .extended_period import Snapshot
from .network import Network

_STILL_LPS = 1e-4


def _mean_flows(hours: Sequence[Snapshot]) -> Floats:
    """Forward and backward in each link."""
    flows = np.array([hour.flow_lps for hour in hours])
    means = np.array([flows.clip(min=0).mean(axis=0), (-flows).clip(min=0).mean(axis=0)])
    return np.where(means > _STILL_LPS, means, 0.0)


def residence_h(network: Network, hours: Sequence[Snapshot]) -> Floats:
    """Each link's volume over its mean flow. Infinite where the water stands."""
    with np.errstate(divide="ignore", invalid="ignore"):
        stays = 1000 * network.area_m2 * network.length_m / _mean_flows(hours).sum(axis=0) / 3600
    return np.where(network.is_pipe, stays, 0.0)


def age_h(network: Network, hours: Sequence[Snapshot]) -> Floats:
    """At each node, since the water left a source or a tank, with the day's mean flows fully mixed. NaN where none comes."""
    from scipy.sparse import csc_array, diags_array
    from scipy.sparse.linalg import spsolve

    flows = _mean_flows(hours).ravel()
    count = len(network.node_ids)
    upper, lower = np.concatenate((network.ends, network.ends[:, ::-1])).T
    into = (flows > 0) & network.is_junction[lower]
    flows = flows[into]
    upper = upper[into]
    lower = lower[into]
    stays = np.tile(residence_h(network, hours), 2)[into]
    fed_lps = np.mean([hour.demand_lps for hour in hours], axis=0).clip(max=0)
    inflow = np.bincount(lower, flows, count) - fed_lps
    mixing = diags_array(inflow + 1e-9) - csc_array(
        (flows, (lower.astype(np.int32), upper.astype(np.int32))), shape=(count, count)
    )
    return np.where(inflow > 0, spsolve(mixing.tocsc(), np.bincount(lower, flows * stays, count)), np.nan)
