"""How large a model would be, known before any of it is built."""

from ccbm.methods.milp.network import Network

MOST_CONSTRAINTS = 2_000_000
MOST_TRANSITIVE = 24  # activities, above which the tight model has ranks in place of the cubic (5)


def constraints(network: Network, formulation: str, scenarios: int) -> int:
    """About how many constraints the whole model has, before windows rule any out."""
    data = network.data
    count, links = len(data.activities), len(data.links)
    if formulation == "printed":
        modes = 2 + sum(len(activity.modes) for activity in data.activities)
        return (count + 2) ** 3 + scenarios * ((count + 2) ** 2 + links) + len(data.capacities) * modes**2
    users = len(network.users)
    fixed = 2 * users**2 + sum(len(network.largest_demands[k]) ** 2 for k in network.scarce)
    pairs = users * (users - 1)
    if fixed + links + count <= MOST_CONSTRAINTS:  # else the closure itself would take long
        ancestors = network.ancestors(strict=True)
        pairs -= 2 * sum(len(ancestors[j]) for j in network.users)
    return fixed + min(users, MOST_TRANSITIVE) ** 3 + scenarios * (pairs + links + count)
