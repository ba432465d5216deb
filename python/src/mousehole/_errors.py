"""Why a problem has no solution."""

from typing import Any


class SolveError(Exception):
    """`code` is an ErrorCode without its prefix, such as "OVERFLOW"."""

    def __init__(self, message: str, code: str = "UNSPECIFIED") -> None:
        super().__init__(message)
        self.code = code


class Infeasible(SolveError):
    """`shortfall` mice cannot be placed, or `unfilled` places of the least loads stay empty.

    With weights, `shortfall` is a `float`: the weight that cannot be placed.
    """

    def __init__(self, message: str, shortfall: int | Any = 0, unfilled: int = 0) -> None:
        super().__init__(message, "INFEASIBLE")
        self.shortfall = shortfall
        self.unfilled = unfilled


class InvalidArgument(SolveError, ValueError):
    """The problem is not well formed."""

    def __init__(self, message: str) -> None:
        super().__init__(message, "INVALID_ARGUMENT")


class CallError(SolveError):
    """The server did not answer. `code` is a gRPC status, such as "UNAVAILABLE"."""
