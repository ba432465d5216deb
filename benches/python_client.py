"""The Python package against SciPy and POT, and against bare gRPC.

Name "peers", "sliced", "overhead" or "release" to run only that part. "release" compares with the
release whose python/src is $RELEASE_PACKAGE, and whose program is $RELEASE_PROGRAM.
"""

import math
import multiprocessing
import os
import statistics
import sys
import time
from collections import deque
from collections.abc import Callable
from functools import cache, partial
from unittest import mock

import grpc
import numpy as np
import ot
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

import mousehole
from mousehole._server import ServerProcess
from mousehole.v1 import solver_pb2 as pb
from mousehole.v1.solver_pb2_grpc import SolverServiceStub

TINY = 20_000

#: SciPy's matrix of all distances would take 8 TB at a million a side.
MOST_FOR_SCIPY = 5000

Doubles = NDArray[np.float64]


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def by_mousehole(mice: Doubles, holes: Doubles) -> float:
    return float(mousehole.solve(mice, holes).total_distance)


def by_mousehole_with_plan(mice: Doubles, holes: Doubles) -> float:
    return float(mousehole.solve(mice, holes, plan=True).plan.distances.sum())


def by_scipy(mice: Doubles, holes: Doubles) -> float:
    distances = np.abs(mice[:, None] - holes)
    return float(distances[linear_sum_assignment(distances)].sum())


def by_pot_partial(mice: Doubles, holes: Doubles) -> float:
    rows, columns, _ = ot.partial.partial_wasserstein_1d(mice, holes, len(mice))
    return float(np.abs(np.sort(mice[rows]) - np.sort(holes[columns])).sum())


def by_pot_balanced(mice: Doubles, holes: Doubles) -> float:
    return float(ot.emd2_1d(mice, holes, metric="cityblock")) * len(mice)


def race(title: str, ways: dict[str, Callable[[], float]]) -> None:
    """Takes turns between the ways, so that a busy machine slows them all alike.

    Each way returns its total, and all must agree. The last column is relative to the first way.
    """
    times: dict[str, list[float]] = {name: [] for name in ways}
    totals = {}
    for _ in range(101):
        for name, way in ways.items():
            if sum(times[name]) < 2:
                start = time.perf_counter()
                totals[name] = way()
                times[name].append(time.perf_counter() - start)
    print(title)
    first = next(iter(ways))
    for name, own in times.items():
        median, total = statistics.median(own), totals[name]
        ratio = median / statistics.median(times[first])
        figures = f"{1e3 * median:10.3f} ms {len(own):4} rounds   total {total:<18.12g} {ratio:.2f}"
        print(f"  {name:20} {figures}")
        assert math.isclose(total, totals[first], rel_tol=1e-7)


def compare(mouse_count: int, hole_count: int) -> None:
    random = np.random.default_rng(1)
    mice, holes = random.random(mouse_count), random.random(hole_count)
    solvers = [by_mousehole, by_mousehole_with_plan]
    # POT's faster method needs every hole to be filled.
    solvers += [by_pot_balanced if mouse_count == hole_count else by_pot_partial]
    solvers += [by_scipy] if hole_count <= MOST_FOR_SCIPY else []
    for solver in solvers:
        solver(mice[:2], holes[:2])  # Pays for lazy imports, and starts the server.
    ways: dict[str, Callable[[], float]] = {
        it.__name__.removeprefix("by_"): partial(it, mice, holes) for it in solvers
    }
    race(f"{mouse_count:,} mice and {hole_count:,} holes", ways)


def peers() -> None:
    for size in (10, 5000, 10**6):
        compare(size, size)
        compare(size * 4 // 5, size)


def sliced_by_mousehole(points: Doubles, targets: Doubles, axes: Doubles, power: int) -> float:
    rows = mousehole.solve_rows(axes @ points.T, axes @ targets.T, squared=power == 2)
    return float((rows.total_cost if power == 2 else rows.total_distance).mean()) / len(points)


def sliced_by_pot(points: Doubles, targets: Doubles, axes: Doubles, power: int) -> float:
    distance = ot.sliced_wasserstein_distance(points, targets, p=power, projections=axes.T)
    return float(distance) ** power


def sliced() -> None:
    """One step of sliced optimal transport: project two clouds, and solve along each axis."""
    random = np.random.default_rng(1)
    for size, count in ((100, 1000), (10_000, 100)):
        points, targets = random.normal(size=(size, 3)), random.random((size, 3))
        axes = random.normal(size=(count, 3))
        axes /= np.linalg.norm(axes, axis=1, keepdims=True)
        for power in (1, 2):
            ways: dict[str, Callable[[], float]] = {
                "solve_rows": partial(sliced_by_mousehole, points, targets, axes, power),
                "pot": partial(sliced_by_pot, points, targets, axes, power),
            }
            race(f"{size:,} points a side on {count} axes, power {power}", ways)


@cache
def sides(*shape: int) -> Doubles:
    return np.random.default_rng(1).random((2, *shape))


def large_with_plan() -> float:
    return by_mousehole_with_plan(*sides(10**6))


def tiny_by_rows(plan: bool) -> float:
    return float(mousehole.solve_rows(*sides(TINY, 8), plan=plan).total_distance.sum())


def tiny_by_many(plan: bool) -> float:
    problems = (mousehole.Problem(*it, plan=plan) for it in zip(*sides(TINY, 8), strict=True))
    answers = mousehole.solve_many(problems)
    return math.fsum(getattr(it, "total_distance", math.nan) for it in answers)


def use_program(program: str) -> None:
    mock.patch("mousehole._program.find", return_value=program).start()


def release() -> None:
    """The release runs in a Python of its own, so that the two share no memory allocator."""
    if "RELEASE_PACKAGE" not in os.environ:
        print("Set RELEASE_PACKAGE and RELEASE_PROGRAM to compare with a release")
        return
    program, spawn = os.environ["RELEASE_PROGRAM"], multiprocessing.get_context("spawn")
    with mock.patch("sys.path", [os.environ["RELEASE_PACKAGE"], *sys.path]):
        pool = spawn.Pool(1, use_program, [program])
    with pool:
        assert math.isclose(large_with_plan(), pool.apply(large_with_plan))  # Starts the servers.
        ways: dict[str, Callable[[], float]]
        ways = {"today": large_with_plan, "release": partial(pool.apply, large_with_plan)}
        race("10^6 a side, with the plan", ways)
        for plan in (False, True):
            ways = {
                "solve_rows": partial(tiny_by_rows, plan),
                "solve_many": partial(tiny_by_many, plan),
                "solve_many, release": partial(pool.apply, tiny_by_many, [plan]),
            }
            race(f"{TINY:,} problems of 8 a side, plan={plan}", ways)


def overhead() -> None:
    server = ServerProcess()
    metadata = (("authorization", f"Bearer {server.token}"),)
    client = mousehole.Client(server.channel.address, token=server.token)
    channel = grpc.insecure_channel(
        server.channel.address, [("grpc.max_receive_message_length", -1)]
    )
    bare: grpc.UnaryUnaryMultiCallable[bytes, bytes]
    bare = channel.unary_unary("/mousehole.v1.SolverService/SolveBatch")
    random = np.random.default_rng(1)
    mice, holes = random.integers(-(10**9), 10**9, (2, 10**6))
    capacities = random.integers(1, 4, 10**6)
    problem = pb.Problem(mice=mice.tolist(), holes=holes.tolist(), capacities=capacities.tolist())
    for plan in (False, True):
        request = pb.SolveRequest(problem=problem, want_plan=plan)
        encoded = pb.SolveBatchRequest(requests=[request]).SerializeToString()
        theirs = partial(bare, encoded, metadata=metadata)
        ours = partial(client.solve, mice, holes, capacities, plan=plan)
        [response] = pb.SolveBatchResponse.FromString(theirs()).responses
        assert ours().total_distance == response.solution.total_distance
        rounds = [(seconds(ours), seconds(theirs)) for _ in range(21)]
        millis = 1e3 * statistics.median(call for call, _ in rounds)
        ratio = statistics.median(call / trip for call, trip in rounds)
        print(f"10^6 a side, plan={plan}: {millis:.0f} ms, {ratio:.2f} times the bare round trip")

    stub, tiny = SolverServiceStub(channel), random.integers(0, 1000, (TINY, 2, 8)).tolist()
    requests = [pb.SolveRequest(problem=pb.Problem(mice=m, holes=h)) for m, h in tiny]
    ways: dict[str, Callable[[], object]] = {
        "solve_many": lambda: deque(client.solve_many(mousehole.Problem(*it) for it in tiny), 0),
        "Solve": lambda: deque(stub.Solve(iter(requests), metadata=metadata), 0),
        "SolveBatch": lambda: stub.SolveBatch(
            pb.SolveBatchRequest(requests=requests), metadata=metadata
        ),
    }
    for name, way in ways.items():
        rate = TINY / statistics.median(seconds(way) for _ in range(3))
        print(f"8 a side, {name}: {rate:,.0f} a second")


if __name__ == "__main__":
    for part in (peers, sliced, overhead, release):
        if sys.argv[1:] in ([], [part.__name__]):
            part()
