"""Users' lists, and the columns of NumPy, pandas, polars and pyarrow, as plain arrays.

`numpy.asarray` alone would drop time zones, overflow on distant times and fill in some missing
values. pandas, polars and pyarrow are not imported: their columns are known by their attributes.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._errors import InvalidArgument

Array = NDArray[Any]
INT64 = np.dtype("<i8")
DOUBLE = np.dtype("<f8")
MOST_INT64 = 2**63 - 1
#: Up to here, every integer is a double.
MOST_EXACT = 2**53


class Column(NamedTuple):
    #: It has one dimension, and any type.
    array: Array
    #: Whether the array holds times in UTC that came with a zone.
    has_zone: bool = False


def read(name: str, values: Any) -> Column:
    if isinstance(values, list):
        return Column(_from_list(name, values))
    if isinstance(values, np.ndarray):
        if np.ma.isMaskedArray(values):
            refuse_any(name, values.ravel(), np.ma.getmaskarray(values).ravel(), "a masked value")
        return Column(_flat(name, values))
    dtype = getattr(values, "dtype", None)
    if dtype is None:
        is_arrow = hasattr(values, "null_count") and hasattr(values, "type")
        return _from_arrow(name, values) if is_arrow else Column(_from_list(name, values))
    if hasattr(dtype, "pyarrow_dtype"):
        return _from_arrow(name, getattr(values, "array", values).__arrow_array__())
    if hasattr(dtype, "base_type"):
        return _from_polars(name, values)
    if getattr(dtype, "tz", None) is not None:
        return Column(_flat(name, values, f"datetime64[{dtype.unit}]"), has_zone=True)
    return Column(_flat(name, values))


def _flat(name: str, values: Any, dtype: Any = None) -> Array:
    try:
        array = np.asarray(values, dtype)
    except ValueError as error:
        raise InvalidArgument(f"{name} is not a list of numbers: {error}") from None
    if array.ndim != 1:
        found = f"the shape {array.shape}" if array.ndim else f"a {type(values).__name__}"
        raise InvalidArgument(f"{name} must be a list with one dimension, but got {found}")
    return array


def _from_list(name: str, values: Any) -> Array:
    """The values stay objects where NumPy would change them to give them all one type."""
    try:
        array = _flat(name, values)
    except OverflowError:
        return np.fromiter(values, object)
    kind = array.dtype.kind
    may_be_rounded = kind == "f" and len(array) and not np.abs(array).max() < MOST_EXACT
    may_be_wrapped = kind in "mM" and any(getattr(it, "dtype", 0) != array.dtype for it in values)
    return np.fromiter(values, object, len(array)) if may_be_rounded or may_be_wrapped else array


def _from_arrow(name: str, values: Any) -> Column:
    if values.null_count:
        raise InvalidArgument(f"{name}[{np.asarray(values.is_null()).argmax()}] is missing")
    # Arrow's dictionary and run-end types wrap the type of their values.
    own_type = getattr(values.type, "value_type", values.type)
    return Column(_flat(name, values), getattr(own_type, "tz", None) is not None)


def _from_polars(name: str, values: Any) -> Column:
    if values.null_count():
        raise InvalidArgument(f"{name}[{values.is_null().arg_max()}] is missing")
    # NumPy has no 128-bit integers, and Python's times of day have no nanoseconds.
    if str(values.dtype) in ("Int128", "UInt128"):
        return Column(np.array(values.to_list(), object))
    if str(values.dtype) == "Time" and (values.to_physical() % 1000 != 0).any():
        raise InvalidArgument(f"{name} has times of day with nanoseconds; cast them to durations")
    return Column(_flat(name, values), getattr(values.dtype, "time_zone", None) is not None)


def of_table(values: Any) -> list[tuple[Any, Any]] | None:
    """The heading and values of each column, if this is a DataFrame or a pyarrow Table."""
    if hasattr(values, "column_names"):
        return list(zip(values.column_names, values.columns, strict=True))
    if hasattr(values, "get_columns"):
        return [(column.name, column) for column in values.get_columns()]
    if hasattr(values, "iloc") and values.ndim == 2:
        return list(values.items())
    return None


def refuse_any(name: str, values: Array, is_bad: Array, cause: str) -> None:
    if is_bad.any():
        index = int(is_bad.argmax())
        raise refusal(name, index, values[index], cause)


def refusal(name: str, index: int, value: Any, cause: str) -> InvalidArgument:
    shown = repr(value) if isinstance(value, str) else str(value)
    return InvalidArgument(f"{name}[{index}] is {shown}, {cause}")


def check_length(name: str, found: int, side: str, length: int) -> None:
    if found != length:
        raise InvalidArgument(f"{name} has length {found}, but {side} has length {length}")


def check_indexes(side: str, positions: Any, others: dict[str, Any]) -> None:
    """Refuses Series whose indexes differ: pandas would align them by label, but we go by order."""
    index = getattr(positions, "index", None)
    for name, other in others.items():
        if hasattr(other, "iloc") and hasattr(index, "equals") and not other.index.equals(index):
            raise InvalidArgument(
                f"{name} has another index than {side}; align them, or pass to_numpy()"
            )


def is_missing(value: Any) -> bool:
    if isinstance(value, tuple):
        return any(map(is_missing, value))
    try:
        return value is None or bool(value != value)  # noqa: PLR0124
    except (TypeError, ArithmeticError):
        # pandas' NA is neither equal nor unequal to itself, and Decimal("sNaN") cannot be compared.
        return True
