"""Solves a case with one peer, and prints the total, the unplaced and the seconds it took."""

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import ot
from numpy.typing import NDArray
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow
from scipy.optimize import linear_sum_assignment

Ints = NDArray[np.int64]
Figures = tuple[float, int]


def by_ortools(mice: Ints, holes: Ints, capacities: Ints) -> Figures:
    return flow_along_line(mice, holes, capacities, 0 * holes)


def by_least_loads(mice: Ints, holes: Ints, capacities: Ints) -> Figures:
    """Every third hole takes at least one mouse."""
    least_loads = (np.arange(len(holes)) % 3 == 0).astype(np.int64)
    return flow_along_line(mice, holes, capacities, least_loads)


def flow_along_line(mice: Ints, holes: Ints, capacities: Ints, least_loads: Ints) -> Figures:
    """OR-Tools' min-cost flow along the line, with an arc from each hole to a sink."""
    points = np.concatenate([mice, holes])
    order = np.argsort(points)
    gaps, sink = np.diff(points[order]), len(points)
    flow = SimpleMinCostFlow()
    add_arcs = flow.add_arcs_with_capacity_and_unit_cost
    for tails, heads in [(order[:-1], order[1:]), (order[1:], order[:-1])]:
        add_arcs(tails, heads, np.full_like(gaps, len(mice)), gaps)
    optional = capacities - least_loads
    add_arcs(np.arange(len(mice), sink), np.full_like(holes, sink), optional, 0 * holes)
    flow.set_nodes_supplies(np.arange(sink), np.concatenate([np.ones_like(mice), -least_loads]))
    flow.set_node_supply(sink, int(least_loads.sum()) - len(mice))
    if flow.solve() != flow.OPTIMAL:
        raise RuntimeError("OR-Tools found no optimum")
    return int(flow.optimal_cost()), 0


def by_caliper(mice: Ints, holes: Ints, capacities: Ints) -> Figures:
    """OR-Tools' cheapest largest flow over the pairs within the limit on the command line."""
    limit, order = int(sys.argv[3]), np.argsort(holes)
    holes, capacities = holes[order], capacities[order]
    firsts = np.searchsorted(holes, mice - limit)
    counts = np.searchsorted(holes, mice + limit, side="right") - firsts
    tails = np.repeat(np.arange(len(mice)), counts)
    heads = np.arange(len(tails)) + np.repeat(firsts + counts - np.cumsum(counts), counts)
    flow = SimpleMinCostFlow()
    flow.add_arcs_with_capacity_and_unit_cost(
        tails, len(mice) + heads, np.ones_like(tails), np.abs(mice[tails] - holes[heads])
    )
    supplies = np.concatenate([np.ones_like(mice), -capacities])
    flow.set_nodes_supplies(np.arange(len(supplies)), supplies)
    if flow.solve_max_flow_with_min_cost() != flow.OPTIMAL:
        raise RuntimeError("OR-Tools found no optimum")
    return int(flow.optimal_cost()), len(mice) - int(flow.maximum_flow())


def by_pot(mice: Ints, holes: Ints, capacities: Ints, share: float = 1) -> Figures:
    """POT's partial solver, for this share of the mice."""
    places, placed = np.repeat(holes, capacities), int(share * len(mice))
    rows, columns, _ = ot.partial.partial_wasserstein_1d(
        mice.astype(float), places.astype(float), n_transported_samples=placed
    )
    return int(np.abs(np.sort(mice[rows]) - np.sort(places[columns])).sum()), len(mice) - placed


def by_weights(mice: Ints, holes: Ints, capacities: Ints, power: int) -> Figures:
    """POT's Wasserstein distance. The capacities are the weights of both sides."""
    weights = capacities / capacities.sum()
    mean = ot.wasserstein_1d(mice.astype(float), holes.astype(float), weights, weights, p=power)
    return float(mean * capacities.sum()), 0


def by_scipy(mice: Ints, holes: Ints, capacities: Ints, power: int = 1) -> Figures:
    costs = np.abs(mice[:, None] - np.repeat(holes, capacities)) ** power
    return int(costs[linear_sum_assignment(costs)].sum()), 0


def main() -> None:
    peers: dict[str, Callable[[Ints, Ints, Ints], Figures]] = {
        "caliper": by_caliper,
        "least-loads": by_least_loads,
        "ortools": by_ortools,
        "pot": by_pot,
        "pot-half": partial(by_pot, share=0.5),
        "pot-w1": partial(by_weights, power=1),
        "pot-w2": partial(by_weights, power=2),
        "scipy": by_scipy,
        "scipy-squares": partial(by_scipy, power=2),
    }
    solve = peers[sys.argv[1]]
    numbers = np.array(Path(sys.argv[2]).read_text().split(), dtype=np.int64)
    mice, pairs = np.split(numbers[2:], [numbers[0]])
    solve(mice[:2], pairs[:4:2], pairs[1:4:2])  # Pays for lazy imports.
    start = time.perf_counter()
    figures = solve(mice, pairs[::2], pairs[1::2])
    print(*figures, time.perf_counter() - start)


if __name__ == "__main__":
    main()
