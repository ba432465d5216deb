"""What a caller asks for."""

from collections.abc import Collection, Hashable
from dataclasses import KW_ONLY, dataclass
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._record import Record

Positions: TypeAlias = ArrayLike | Collection[Any]
Labels: TypeAlias = ArrayLike | Collection[Hashable]
Number: TypeAlias = "float | Decimal | Fraction | np.number[Any]"
Limit: TypeAlias = "Number | timedelta | np.timedelta64[Any] | str"
Costs: TypeAlias = "Limit | Positions"
Weights: TypeAlias = "Number | Positions"
Direction: TypeAlias = Literal["up", "down", "DIRECTION_UP", "DIRECTION_DOWN"] | int


@dataclass(eq=False, slots=True)
class Problem(Record):
    """The arguments of `Client.solve`, for `Client.solve_many`."""

    mice: Positions
    holes: Positions
    capacities: ArrayLike | None = None
    _: KW_ONLY
    mouse_counts: ArrayLike | None = None
    max_distance: "Limit | None" = None
    direction: Direction | None = None
    mouse_groups: Labels | None = None
    hole_groups: Labels | None = None
    minimize_longest: bool = False
    allow_partial: bool = False
    plan: bool = False
    certificate: bool = False
    id: str = ""
    min_offset: "Limit | None" = None
    max_offset: "Limit | None" = None
    max_relative_distance: "Number | None" = None
    least_loads: ArrayLike | None = None
    hole_costs: "Costs | None" = None
    penalties: "Costs | None" = None
    one_each_first: bool = False
    mouse_weights: "Weights | None" = None
    hole_weights: "Weights | None" = None
    normalize: bool = False
    squared: bool = False
    max_placed: "Number | None" = None
    least_counts: ArrayLike | None = None
