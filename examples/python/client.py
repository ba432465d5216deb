"""Streams problems from NumPy arrays to mousehole: python client.py [HOST:PORT]"""

import sys
from collections.abc import Iterator

import grpc
import numpy as np
from numpy.typing import ArrayLike

from mousehole.v1.solver_pb2 import ErrorCode, Problem, SolveRequest, SolveResponse
from mousehole.v1.solver_pb2_grpc import SolverServiceStub


def problem(mice: ArrayLike, holes: ArrayLike, capacities: ArrayLike = ()) -> Problem:
    # Floats are refused here, not truncated: they belong in a RealProblem.
    return Problem(
        mice=np.asarray(mice).tolist(),
        holes=np.asarray(holes).tolist(),
        capacities=np.asarray(capacities).tolist(),
    )


def requests() -> Iterator[SolveRequest]:
    yield SolveRequest(id="small", problem=problem([9, 0, 5], [10, 1], [1, 2]))
    yield SolveRequest(id="crowded", problem=problem([0, 5, 9], [4], [2]))
    yield SolveRequest(id="far", problem=problem([0], [2**53 + 1]))
    mice = 10 * np.arange(1_000_000)
    yield SolveRequest(id="large", problem=problem(mice, mice + 1), want_plan=True)
    for hole in range(100_000):
        yield SolveRequest(problem=problem([0], [hole]))


def describe(response: SolveResponse) -> str:
    if response.HasField("error"):
        return f"{ErrorCode.Name(response.error.code)}, {response.error.shortfall} short"
    holes = np.array(response.solution.plan.holes)
    return f"total {response.solution.total_distance}, {holes.size} plan rows"


def main() -> None:
    address = sys.argv[1] if len(sys.argv) > 1 else "127.0.0.1:50051"
    # A large plan is over the default limit of 4 MiB.
    options = [("grpc.max_receive_message_length", -1)]
    with grpc.insecure_channel(address, options) as channel:
        unnamed_sum = 0
        # gRPC draws the requests on a thread of its own while this loop reads.
        for response in SolverServiceStub(channel).Solve(requests()):
            if response.id or response.HasField("error"):
                print(f"{response.id}: {describe(response)}")
            else:
                unnamed_sum += response.solution.total_distance
        print(f"the rest: total {unnamed_sum}")


if __name__ == "__main__":
    main()
