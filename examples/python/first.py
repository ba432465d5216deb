"""The shortest call with the plain stubs: python first.py HOST:PORT"""

import sys

import grpc

from mousehole.v1.solver_pb2 import Problem, SolveBatchRequest, SolveRequest
from mousehole.v1.solver_pb2_grpc import SolverServiceStub

stub = SolverServiceStub(grpc.insecure_channel(sys.argv[1]))
request = SolveRequest(problem=Problem(mice=[9, 0], holes=[10, 2]))
print(stub.SolveBatch(SolveBatchRequest(requests=[request])).responses[0])
