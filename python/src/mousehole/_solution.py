"""What a caller gets."""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(eq=False, slots=True)
class Plan:
    """`counts[k]` mice go from entry `mice[k]` to entry `holes[k]`. Each walks `distances[k]`.

    Entries count from 0 in the order given, so use `iloc` with pandas.
    """

    mice: NDArray[np.int64]
    holes: NDArray[np.int64]
    counts: NDArray[np.int64]
    distances: NDArray[Any] = field(default_factory=lambda: np.empty(0))

    def to_dict(self) -> dict[str, NDArray[Any]]:
        """The arrays by their names, as a DataFrame takes them."""
        return {it.name: getattr(self, it.name) for it in fields(self)}


@dataclass(eq=False, slots=True)
class Certificate:
    """The proof that a plan is optimal. The crowds are empty without rules."""

    mouse_potentials: NDArray[Any]
    hole_potentials: NDArray[Any]
    crowd: NDArray[np.int64]
    longest_crowd: NDArray[np.int64]
    one_each_crowd: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))


@dataclass(eq=False, slots=True)
class Solution:
    """A distance is an `int`, a `float` or a `numpy.timedelta64`, as the positions call for."""

    total_distance: Any
    unplaced: int
    #: None unless the problem has a rule.
    longest_distance: Any
    id: str
    _plan: Plan | None
    _certificate: Certificate | None
    _unplaced_mice: NDArray[np.int64] | None = None
    #: None unless the problem has hole costs or penalties.
    total_cost: Any = None

    @property
    def plan(self) -> Plan:
        if self._plan is None:
            raise AttributeError("this solution has no plan; ask for it with plan=True")
        return self._plan

    @property
    def unplaced_mice(self) -> NDArray[np.int64]:
        """The entries of which any mouse stays out, in ascending order."""
        if self._unplaced_mice is None:
            raise AttributeError("unplaced_mice comes from the plan; ask for it with plan=True")
        return self._unplaced_mice

    @property
    def certificate(self) -> Certificate:
        if self._certificate is None:
            raise AttributeError("this solution has no proof; ask for it with certificate=True")
        return self._certificate

    def __repr__(self) -> str:
        cost = "" if self.total_cost is None else f"total_cost={self.total_cost!r}, "
        return f"Solution({cost}total_distance={self.total_distance!r}, unplaced={self.unplaced})"
