"""Weights as whole counts, which are all that the server takes.

The counts are exact if all weights are multiples of a step that is not too fine. Otherwise floats
and normalized weights are rounded, and other numbers are refused.
"""

import math
import numbers
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from . import _columns, _numbers
from ._columns import DOUBLE, INT64, MOST_INT64, Array, refuse_any
from ._errors import InvalidArgument
from ._problem import Problem

#: The most mice that the server takes in one problem.
_MOST_MICE = 10**15

#: Rounding must leave this many counts of the weight that can be placed, to keep 9 of its digits.
_FEWEST_PLACED = 10**9

#: Two sums of doubles are meant to be equal if they differ by less than this part.
_NOISE = 1e-12

#: A double has enough digits to tell apart the fractions with denominators up to here.
_MOST_DENOMINATOR = 10**7


class Counts(NamedTuple):
    mice: Array
    holes: Array
    max_placed: int | None
    #: How many mice stand for a weight of 1.
    per_weight: Fraction


class _Weights(NamedTuple):
    """The weights of one side, or `max_placed` as a list of at most one weight."""

    name: str
    #: int64, doubles or ratios, as they were given.
    values: Array
    #: The nearest doubles, normalized if that was asked for.
    doubles: Array
    #: The part of their sum that may be an error of rounding. It is 0 unless they are floats.
    noise: float


def as_counts(problem: Problem, fields: dict[str, Array], lengths: tuple[int, int]) -> Counts:
    """A side without weights goes by its counts or capacities, which are in `fields`."""
    for name in ("least_loads", "least_counts", "one_each_first"):
        if name in fields or (name == "one_each_first" and problem.one_each_first):
            raise InvalidArgument(
                f"{name} counts whole mice, so it does not combine with weights or normalize"
            )
    mice = _side(problem, fields, "mice", "mouse_weights", "mouse_counts", lengths[0])
    holes = _side(problem, fields, "holes", "hole_weights", "capacities", lengths[1])
    with np.errstate(over="ignore"):
        total = 1.0 if problem.normalize else float(mice.doubles.sum())
    if mice.values.any() and not 1e-100 < total < 1e100:
        raise InvalidArgument(f"the sum of {mice.name} is {total}, which is out of range")
    # A bound far above the weight of all mice is no bound, and must not cost the rest its digits.
    holes, is_ample_hole = _without_ample(holes, total)
    most, is_ample_most = _without_ample(_max_placed(problem.max_placed), total)
    parts = [mice, holes, most]
    exact = _exactly(parts, problem.normalize)
    (of_mice, of_holes, of_most), per_weight = exact or _rounded(parts, total, problem)
    if not exact:
        groups = fields.get("mouse_groups"), fields.get("hole_groups")
        noise = max(_NOISE, mice.noise, holes.noise)
        of_mice, of_holes = _whole_sides(of_mice, of_holes, *groups, noise)
        of_most = _whole(of_most)
        is_ample_most |= of_most >= (1 - noise) * of_mice.sum()
    of_holes[is_ample_hole] = of_most[is_ample_most] = MOST_INT64
    for bound, counts in ((holes, of_holes), (most, of_most)):
        if not exact and bound.values.any() and counts.sum(dtype=DOUBLE) < _FEWEST_PLACED:
            cause = "too small beside the weight of the mice, and would be lost in rounding"
            raise InvalidArgument(f"{bound.name} is {cause}")
    return Counts(of_mice, of_holes, int(of_most[0]) if len(of_most) else None, per_weight)


def _side(
    problem: Problem, fields: dict[str, Array], side: str, name: str, counts: str, length: int
) -> _Weights:
    given = getattr(problem, name)
    if given is not None and counts in fields:
        raise InvalidArgument(f"give {name} or {counts}, not both")
    if given is None:
        weights = _read(counts, fields.get(counts, np.ones(length, INT64)))
        weights.doubles[weights.values == MOST_INT64] = math.inf
    else:
        is_single = isinstance(given, numbers.Number)
        weights = _read(name, np.array([given]).repeat(length) if is_single else given)
    name, values, doubles, _ = weights
    _columns.check_length(name, len(values), side, length)
    if problem.normalize or side == "mice":
        refuse_any(name, values, np.isinf(doubles), "but this weight must be finite")
    if not values.any() and (problem.normalize or (given is not None and length)):
        found = f"{name}[0] to {name}[{length - 1}] are all 0" if length else f"{side} is empty"
        raise InvalidArgument(f"{found}, so the {side} have no weight")
    if not problem.normalize:
        return weights
    # Dividing by the largest first keeps the sum in range.
    shares = (values / values.max()).astype(DOUBLE)
    return weights._replace(doubles=shares / shares.sum())


def _max_placed(value: Any) -> _Weights:
    if value is not None and (not _numbers.is_number(value) or value < 0):
        raise InvalidArgument(f"max_placed is {value!r}, not a weight from 0 up")
    return _read("max_placed", [] if value is None else [value])


def _read(name: str, given: Any) -> _Weights:
    array = _columns.read(name, given).array
    values = _numbers.read(name, array)
    refuse_any(name, values, ~(values >= 0), "not a weight from 0 up")
    if values.dtype == object:
        ratios = np.fromiter(map(_numbers.exactly, values), object, len(values))
        return _Weights(name, ratios, np.array(list(map(_numbers.as_double, values))), 0)
    doubles = values.astype(DOUBLE)
    if values.dtype == INT64:
        return _Weights(name, values, doubles, 0)
    last_bit = float(np.finfo(array.dtype).eps) if array.dtype.kind == "f" else 0
    return _Weights(name, doubles, doubles, max(_NOISE, 4 * last_bit))


def _without_ample(weights: _Weights, total: float) -> tuple[_Weights, Array]:
    """Sets the weights that are over twice `total` to 0, and says which those were."""
    is_ample = weights.doubles > 2 * total
    values, doubles = (np.where(is_ample, 0, it) for it in (weights.values, weights.doubles))
    return weights._replace(values=values, doubles=doubles), is_ample


def _exactly(parts: list[_Weights], normalize: bool) -> tuple[list[Array], Fraction] | None:
    """The counts of each part, and how many stand for a weight of 1. None if they are too many."""
    # A step that is finer than the noise could make two sums differ that are meant to be equal.
    noise = max(parts[0].noise, parts[1].noise)
    most = int(1 / noise) if noise else _MOST_MICE
    steps = []
    for at, part in enumerate(parts):
        if (found := _in_steps(part.values)) is None:
            return None
        counts, per_weight = found
        if normalize and at < 2:
            counts = counts // np.gcd.reduce(counts)
            per_weight = _sum(counts)
        steps.append((counts, per_weight))
    common = math.lcm(*(per_weight for _, per_weight in steps))
    if _sum(steps[0][0]) * (common // steps[0][1]) > most:
        return None
    # Only counts of 0 can have a factor that is too large.
    return [counts * min(common // own, MOST_INT64) for counts, own in steps], Fraction(common)


def _sum(counts: Array) -> int:
    """The sum, which may pass int64."""
    return (int((counts >> 32).sum()) << 32) + int((counts & 0xFFFFFFFF).sum())


def _in_steps(values: Array) -> tuple[Array, int] | None:
    """The values as int64 over a common denominator, if there is one that is small enough."""
    if values.dtype == INT64:
        return values, 1
    if values.dtype == DOUBLE:
        return _as_fractions(values)
    common = _numbers.common_denominator({it.denominator for it in values})
    if common is None or values.max() * common > MOST_INT64:
        return None
    return np.array([it.numerator * (common // it.denominator) for it in values], INT64), common


def _as_fractions(doubles: Array) -> tuple[Array, int] | None:
    """Finds the simple fractions that doubles stand for, such as 0.1, 1/3 or a histogram's shares.

    Rounding those would leave slivers of weight in the plan, and could make a problem infeasible.
    """
    common, largest = 1, float(doubles.max(initial=0))
    while common * max(largest, 1) <= _MOST_MICE:
        counts = np.rint(doubles * common)
        is_missed = counts / common != doubles
        if not is_missed.any():
            return counts.astype(INT64), common
        own = Fraction(doubles[is_missed.argmax()]).limit_denominator(_MOST_DENOMINATOR)
        if common % own.denominator == 0:
            break
        common = math.lcm(common, own.denominator)
    return None


def _rounded(parts: list[_Weights], total: float, problem: Problem) -> tuple[list[Array], Fraction]:
    """Scales the parts so that the mice sum to nearly the most that the server takes."""
    if not problem.normalize and not any(it.noise for it in parts):
        raise InvalidArgument(
            "the weights cannot be solved exactly: in steps of their finest digit or fraction, "
            "the mice weigh more than 1e15; round them, or pass floats"
        )
    if problem.minimize_longest:
        raise InvalidArgument(
            "minimize_longest does not combine with weights that must be rounded, since a sliver "
            "of weight could decide it; pass whole numbers or short decimals"
        )
    # A power of two changes no digit.
    per_weight = 2.0 ** math.floor(math.log2(0.9 * _MOST_MICE / (total or 1)))
    return [it.doubles * per_weight for it in parts], Fraction(per_weight)


def _whole_sides(
    mice: Array, holes: Array, mouse_groups: Array | None, hole_groups: Array | None, noise: float
) -> tuple[Array, Array]:
    """Rounds both sides. In a group whose sides weigh the same up to noise, they end up equal."""
    mouse_counts, hole_counts = _whole(mice, mouse_groups), _whole(holes, hole_groups)
    of_mice, of_holes = (
        np.zeros(len(side), INT64) if groups is None else groups
        for side, groups in ((mice, mouse_groups), (holes, hole_groups))
    )
    size = 1 + max(of_mice.max(initial=0), of_holes.max(initial=0))
    need, room = np.bincount(of_mice, mouse_counts, size), np.bincount(of_holes, hole_counts, size)
    # Rounding has moved each of the two sums by at most 1.
    gaps = np.where(np.abs(need - room) <= noise * need + 2, need - room, 0)
    if gaps.any():
        hole_counts += _whole(hole_counts * (gaps / np.maximum(room, 1))[of_holes], hole_groups)
    return mouse_counts, hole_counts


def _whole(amounts: Array, groups: Array | None = None) -> Array:
    """Rounds each amount up or down, so that the errors do not add up, also within each group."""
    order = slice(None) if groups is None else np.argsort(groups, kind="stable")
    whole = np.floor(amounts)
    whole[order] += np.diff(np.rint(np.cumsum((amounts - whole)[order])), prepend=0)
    return whole.astype(INT64)
