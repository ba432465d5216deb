"""Users' lists, arrays and Series to plain arrays, with no value lost or changed."""

import numbers
from collections.abc import Hashable
from datetime import datetime
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InvalidArgument

Array = NDArray[Any]
INT64 = np.dtype("<i8")
DOUBLE = np.dtype("<f8")
MOST_INT64 = 2**63 - 1
#: Up to here, every integer is a double.
MOST_EXACT = 2**53


def refuse_any(name: str, values: Array, is_bad: Array, cause: str) -> None:
    if is_bad.any():
        index = int(is_bad.argmax())
        value = repr(values[index]) if isinstance(values[index], str) else values[index]
        raise InvalidArgument(f"{name}[{index}] is {value}, {cause}")


def flat(name: str, values: Any) -> Array:
    """One dimension, of whatever type."""
    if isinstance(values, np.ndarray) and np.ma.isMaskedArray(values):
        refuse_any(name, values.ravel(), np.ma.getmaskarray(values).ravel(), "a masked value")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InvalidArgument(f"{name} is not a list of numbers: {error}") from None
    if array.ndim != 1:
        found = f"the shape {array.shape}" if array.ndim else f"a {type(values).__name__}"
        raise InvalidArgument(f"{name} must be a list with one dimension, but got {found}")
    return array


def as_numbers(name: str, values: Any, array: Array) -> Array:
    """As int64 or doubles. `array` is `flat(values)`."""
    kind = array.dtype.kind
    if kind == "u":
        refuse_any(name, array, array > np.uint64(MOST_INT64), "which is out of range for int64")
    if kind in "iub" or not len(array):
        return np.ascontiguousarray(array, INT64)
    if kind == "O":
        return _from_objects(name, array)
    if kind != "f":
        raise InvalidArgument(f"{name} must hold real numbers, but has the type {array.dtype}")
    # NumPy rounds a list's large integers if they stand beside a float, or do not all fit one type.
    if not hasattr(values, "dtype") and np.abs(array).max() >= MOST_EXACT:
        return _from_objects(name, np.array(values, object))
    return np.ascontiguousarray(array, DOUBLE)


def _from_objects(name: str, array: Array) -> Array:
    is_whole = np.array([_is_whole(value) for value in array])
    is_real = np.array([isinstance(value, numbers.Real | Decimal) for value in array])
    refuse_any(name, array, ~is_real, "not a number")
    wholes = np.where(is_whole, array, 0)
    refuse_any(name, array, abs(wholes) > MOST_INT64, "which is out of range for int64")
    if is_whole.all():
        return array.astype(INT64)
    as_doubles(name, wholes.astype(INT64))
    return array.astype(DOUBLE)


def _is_whole(value: Any) -> bool:
    if isinstance(value, Decimal):
        return value.is_finite() and value == value.to_integral_value()
    return isinstance(value, numbers.Integral)


def check_indexes(side: str, positions: Any, others: dict[str, Any]) -> None:
    """pandas would align Series by their labels, and we go by their order."""
    index = getattr(positions, "index", None)
    for name, other in others.items():
        if hasattr(other, "iloc") and hasattr(index, "equals") and not other.index.equals(index):
            raise InvalidArgument(
                f"{name} has another index than {side}; align them, or pass to_numpy()"
            )


def as_doubles(name: str, array: Array) -> Array:
    """For integers that stand beside floats."""
    if array.dtype == DOUBLE:
        return array
    is_large = (array > MOST_EXACT) | (array < -MOST_EXACT)
    if is_large.any():
        is_large[is_large] = [float(value) != value for value in array[is_large].tolist()]
        cause = "which would be rounded beside floats; make all positions integers, or all floats"
        refuse_any(name, array, is_large, cause)
    return array.astype(DOUBLE)


def amounts(name: str, values: Any, side: str, length: int) -> Array:
    """Capacities or counts. One number stands for all entries, and infinity for no limit."""
    if isinstance(values, numbers.Real):
        values = np.full(length, values)
    array = as_numbers(name, values, flat(name, values))
    _check_length(name, len(array), side, length)
    if array.dtype == DOUBLE:
        refuse_any(name, array, ~(array >= 0) | (array != np.floor(array)), "not a count")
        is_huge = array >= 2.0**63
        array = np.where(is_huge, MOST_INT64, np.where(is_huge, 0, array).astype(INT64))
    return array


def groups(mice: Any, holes: Any, lengths: tuple[int, int]) -> tuple[list[Array], list[Any]]:
    """Both sides' labels as small numbers, and the label of each number."""
    if mice is None or holes is None:
        raise InvalidArgument("give both mouse_groups and hole_groups, or neither")
    codes: dict[Hashable, int] = {}
    sides, kinds = [], []
    for name, side, labels, length in zip(
        ("mouse_groups", "hole_groups"), ("mice", "holes"), (mice, holes), lengths, strict=True
    ):
        if not isinstance(labels, list | tuple):
            array = flat(name, labels)
            # In a finer unit, times would become numbers.
            is_times = array.dtype.kind == "M"
            labels = (array.astype("M8[us]") if is_times else array).tolist()
        _check_length(name, len(labels), side, length)
        try:
            sides.append(np.array([codes.setdefault(it, len(codes)) for it in labels], INT64))
        except TypeError as error:
            raise InvalidArgument(f"{name} must hold labels, such as strings: {error}") from None
        for label, code in codes.items():
            if is_missing(label):
                raise InvalidArgument(f"{name}[{(sides[-1] == code).argmax()}] is missing: {label}")
        kinds.append({_kind(labels[at]) for at in np.unique(sides[-1], return_index=True)[1]})
    if all(kinds) and kinds[0].isdisjoint(kinds[1]):
        found = f"mouse_groups has {min(kinds[0])} and hole_groups {min(kinds[1])}"
        raise InvalidArgument(f"{found}, which are never equal")
    return sides, list(codes)


def _kind(label: Any) -> str:
    if isinstance(label, tuple):
        return f"({', '.join(map(_kind, label))})"
    if isinstance(label, numbers.Number | np.bool_):
        return "numbers"
    if isinstance(label, datetime):
        return "times with a zone" if label.tzinfo else "times without a zone"
    return "strings" if isinstance(label, str) else f"{type(label).__name__} values"


def is_missing(label: Any) -> bool:
    if isinstance(label, tuple):
        return any(map(is_missing, label))
    try:
        return label is None or bool(label != label)  # noqa: PLR0124
    except TypeError:
        # pandas' NA is neither equal nor unequal to itself.
        return True


def _check_length(name: str, found: int, side: str, length: int) -> None:
    if found != length:
        raise InvalidArgument(f"{name} has length {found}, but {side} has length {length}")
