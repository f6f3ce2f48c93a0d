"""From a solver's modes and z to policies. Its own flows may be fractional, and are not used."""

from collections.abc import Iterator

from ccbm.engine import Engine, Policy
from ccbm.engine.data import Givers
from ccbm.methods.milp.job import Solution
from ccbm.methods.milp.network import Network
from ccbm.model.graph import sorted_along, topological_order


def policies(engine: Engine, network: Network, solution: Solution) -> Iterator[Policy]:
    """The solution with the handoffs that serial generation gives its baseline, and then as it stands.

    A solver puts activities in sequence wherever that costs nothing on its own scenarios, so the first
    is often the better on others. Nothing comes of a solution that holds only within a solver's tolerances.
    """
    data, modes = engine.data, solution.modes
    count, links = len(modes), [(link.predecessor, link.successor) for link in data.links]
    order = topological_order(count, links + solution.arcs)
    if len(order) < count or not engine.fits_budgets(modes):
        return
    policy = engine.along(modes, order, *_givers(network, solution))
    if policy is None:
        yield engine.schedule(modes, order)
        return
    by_start = sorted(order, key=engine.baseline(policy).starts.__getitem__)
    yield engine.schedule(modes, sorted_along(links, by_start))
    yield policy


def _givers(network: Network, solution: Solution) -> tuple[Givers, Givers]:
    """First the givers that add no arc to the links, and then those along the solution's arcs as well."""
    free: list[list[int | None]] = [[*sorted(before), None] for before in network.ancestors(strict=True)]
    ordered = [list(givers) for givers in free]
    for i, j in solution.arcs:
        ordered[j].append(i)
    return free, ordered
