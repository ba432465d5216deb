"""The Python package against bare gRPC, on a `mousehole` from the PATH."""

import statistics
import time
from collections import deque
from collections.abc import Callable
from functools import partial

import grpc
import numpy as np

import mousehole
from mousehole._server import PrivateServer
from mousehole.v1 import solver_pb2 as pb
from mousehole.v1.solver_pb2_grpc import SolverServiceStub

TINY = 20_000


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main() -> None:
    server = PrivateServer()
    metadata = (("authorization", f"Bearer {server.token}"),)
    client = mousehole.Client(server.address, token=server.token)
    channel = grpc.insecure_channel(server.address, [("grpc.max_receive_message_length", -1)])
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
    main()
