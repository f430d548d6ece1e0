"""The service line between the main and the sprinkler valve, and the surge when the test valve shuts."""

from dataclasses import dataclass

from ...units import GRAVITY
from ..lateral import Lateral
from ..network import Network
from ..routes import route_to
from ..solver import Solution
from ..velocity import velocity_ms


@dataclass(frozen=True)
class ServiceLine:
    """The service line of a sprinkler connection: its pipe, strainer and backflow preventer.

    The losses of the two devices are as their data sheets give them at ``rated_lps``.
    """

    pipe: Lateral | None
    strainer_m: float
    backflow_preventer_m: float
    rated_lps: float
    valve_height_m: float
    #: The loss of the whole service in a test. It counts where it is more than that of the parts.
    measured_m: float = 0.0
    measured_lps: float = 1.0

    def loss_m(self, flow_lps: float) -> float:
        """Return the pressure that a flow loses from the ground at the main up to the valve, the height included."""
        square = (flow_lps / self.rated_lps) ** 2
        # A backflow preventer's springs cost their loss at any flow.
        devices = self.strainer_m * square + self.backflow_preventer_m * max(square, 1.0)
        parts = (self.pipe.loss_m(flow_lps) if self.pipe else 0.0) + devices
        # Below the tested flow a straight line allows for the part that does not fall with the square.
        share = flow_lps / self.measured_lps
        return max(parts, self.measured_m * max(share, share**2)) + self.valve_height_m


def min_closing_time_s(
    network: Network,
    before: Solution,
    during: Solution,
    node: int,
    pipe: Lateral | None,
    flow_lps: float,
    surge_m: float,
) -> float:
    """Estimate the shortest time in which a valve may shut evenly, to keep the surge within ``surge_m``.

    It is Michaud's estimate, 2·Σ(L·Δv) / (g·T), over the service and the route that most of the draw takes.
    """
    change_lps = during.flow_lps - before.flow_lps
    momentum = sum(
        network.length_m[link] * velocity_ms(change_lps[link], network.bore_mm[link])
        for link, *_ in route_to(network, change_lps, node)
        if network.is_pipe[link]
    )
    if pipe:
        momentum += pipe.length_m * velocity_ms(flow_lps, pipe.bore_mm)
    return float(2 * momentum / (GRAVITY * surge_m))
