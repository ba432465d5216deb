"""What a caller gets."""

from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._record import Record

_Part = TypeVar("_Part")


@dataclass(eq=False, slots=True)
class Plan(Record):
    """`counts[k]` mice go from entry `mice[k]` to entry `holes[k]`. Each walks `distances[k]`.

    Entries count from 0 in the order given, so use `iloc` with pandas. With weights, `weights[k]`
    says how much goes, and `counts` is None.
    """

    mice: NDArray[np.int64]
    holes: NDArray[np.int64]
    # `Any` stands for None, so that programs without weights need no check to pass mypy.
    counts: NDArray[np.int64] | Any
    distances: NDArray[Any] = field(default_factory=lambda: np.empty(0))
    weights: NDArray[np.float64] | Any = None

    def to_dict(self) -> dict[str, NDArray[Any]]:
        """The arrays by their names, as a DataFrame takes them."""
        arrays = {it.name: getattr(self, it.name) for it in fields(self)}
        return {name: array for name, array in arrays.items() if array is not None}


@dataclass(eq=False, slots=True)
class Certificate(Record):
    """The proof that a plan is optimal. The crowds are empty without rules."""

    mouse_potentials: NDArray[Any]
    hole_potentials: NDArray[Any]
    crowd: NDArray[np.int64]
    longest_crowd: NDArray[np.int64]
    one_each_crowd: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    #: If `max_placed` keeps mice out, a price of staying out under which the plan is optimal.
    penalty: Any = None


@dataclass(eq=False, slots=True)
class Solution(Record):
    """A distance is an `int`, a `float` or a `numpy.timedelta64`, as the positions call for."""

    total_distance: Any
    #: With weights, this is a `float`: the weight that stays out.
    unplaced: int | Any
    #: None unless the problem has a rule.
    longest_distance: Any
    id: str
    _plan: Plan | None
    _certificate: Certificate | None
    _unplaced_mice: NDArray[np.int64] | None = None
    #: None unless the problem has hole costs, penalties or `squared`.
    total_cost: Any = None
    _unused_holes: NDArray[np.int64] | None = None

    @property
    def plan(self) -> Plan:
        return _asked_for(self._plan, "this solution has no plan", "plan")

    @property
    def unplaced_mice(self) -> NDArray[np.int64]:
        """The entries of which any mouse stays out, in ascending order."""
        return _asked_for(self._unplaced_mice, "unplaced_mice comes from the plan", "plan")

    @property
    def unused_holes(self) -> NDArray[np.int64]:
        """The entries that have places left, in ascending order."""
        return _asked_for(self._unused_holes, "unused_holes comes from the plan", "plan")

    @property
    def certificate(self) -> Certificate:
        return _asked_for(self._certificate, "this solution has no proof", "certificate")

    def __repr__(self) -> str:
        cost = "" if self.total_cost is None else f"total_cost={self.total_cost!r}, "
        return f"Solution({cost}total_distance={self.total_distance!r}, unplaced={self.unplaced})"


@dataclass(eq=False, slots=True)
class RowSolutions(Record):
    """The answer of `solve_rows`. Each array has the figure of a `Solution` for each row."""

    total_distance: NDArray[Any]
    #: None unless the problems have hole costs, penalties or `squared`.
    total_cost: NDArray[Any] | Any
    #: None unless the problems have a rule.
    longest_distance: NDArray[Any] | Any
    unplaced: NDArray[Any]
    _holes: NDArray[np.int64] | None = field(repr=False)

    @property
    def holes(self) -> NDArray[np.int64]:
        """In the shape of the mice: each mouse's hole within its row, or -1 if it stays out."""
        return _asked_for(self._holes, "holes comes from the plan", "plan")


def _asked_for(part: _Part | None, lack: str, keyword: str) -> _Part:
    if part is None:
        raise AttributeError(f"{lack}; ask for it with {keyword}=True")
    return part
