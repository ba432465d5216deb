"""Exact matching of two lists on a line, by a mousehole server.

solution = mousehole.solve([9, 0, 5], [10, 1], capacities=[1, 2], plan=True)
"""

from ._client import Client
from ._errors import CallError, Infeasible, InvalidArgument, SolveError
from ._problem import Problem
from ._shared import solve, solve_many, solve_rows
from ._solution import Certificate, Plan, RowSolutions, Solution

__version__ = "0.1.3"

__all__ = [
    "CallError",
    "Certificate",
    "Client",
    "Infeasible",
    "InvalidArgument",
    "Plan",
    "Problem",
    "RowSolutions",
    "Solution",
    "SolveError",
    "solve",
    "solve_many",
    "solve_rows",
]
