"""The Python package against SciPy and POT, and against bare gRPC.

Name "peers" or "overhead" to run only that part.
"""

import math
import statistics
import sys
import time
from collections import deque
from collections.abc import Callable
from functools import partial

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


def compare(mouse_count: int, hole_count: int) -> None:
    """Takes turns between the solvers, so that a busy machine slows them all alike."""
    random = np.random.default_rng(1)
    mice, holes = random.random(mouse_count), random.random(hole_count)
    solvers = [by_mousehole, by_mousehole_with_plan]
    # POT's faster method needs every hole to be filled.
    solvers += [by_pot_balanced if mouse_count == hole_count else by_pot_partial]
    solvers += [by_scipy] if hole_count <= MOST_FOR_SCIPY else []
    times: list[list[float]] = [[] for _ in solvers]
    totals = [math.nan for _ in solvers]
    for solver in solvers:
        solver(mice[:2], holes[:2])  # Pays for lazy imports, and starts the server.
    for _ in range(101):
        for at, solver in enumerate(solvers):
            if sum(times[at]) < 2:
                start = time.perf_counter()
                totals[at] = solver(mice, holes)
                times[at].append(time.perf_counter() - start)
    print(f"{mouse_count:,} mice and {hole_count:,} holes")
    for solver, own_times, total in zip(solvers, times, totals, strict=True):
        millis, name = 1e3 * statistics.median(own_times), solver.__name__.removeprefix("by_")
        print(f"  {name:20} {millis:10.3f} ms {len(own_times):4} rounds   total {total:.12g}")
        assert math.isclose(total, totals[0], rel_tol=1e-7)


def peers() -> None:
    for size in (10, 5000, 10**6):
        compare(size, size)
        compare(size * 4 // 5, size)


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
    for part in (peers, overhead):
        if sys.argv[1:] in ([], [part.__name__]):
            part()
