"""Group labels of any type as small numbers, which are equal where the labels mean the same."""

import numbers
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from . import _columns, _numbers, _times
from ._columns import INT64, Array, is_missing
from ._errors import InvalidArgument

#: Labels of these types are equal only if Python's `==` says so.
_EXACT = {str, bytes, int, bool, Decimal, Fraction}

#: Within each of these sets of types, `==` never treats two different labels as equal.
_PLAIN = (_EXACT, {str, bytes, int, bool, float})

#: NumPy's float types from the widest to the narrowest, each with the class of such labels.
_FLOATS: dict[Any, Any] = {np.float64: float, np.float32: np.float32, np.float16: np.float16}


class Groups(NamedTuple):
    mice: Array
    holes: Array
    #: What each number stands for.
    labels: list[Any]


class _Side(NamedTuple):
    """Entry i has the label `labels[codes[i]]`. Some of the labels may yet turn out to be equal."""

    labels: list[Any]
    codes: Array


@dataclass(frozen=True, repr=False)
class _TimeLabel:
    """A time that is equal to itself in any unit, zone or library."""

    kind: str
    value: Hashable
    shown: Any = field(compare=False)

    @staticmethod
    def of(label: Any, has_zone: bool = False) -> "_TimeLabel":
        time = _times.Time.of(label)
        time = time._replace(has_zone=True) if has_zone else time
        length = time.attoseconds()
        return _TimeLabel(time.kind(), time if length is None else length, label)

    def __repr__(self) -> str:
        return str(self.shown)


def encode(of_mice: Any, of_holes: Any, lengths: tuple[int, int]) -> Groups:
    if of_mice is None or of_holes is None:
        raise InvalidArgument("give both mouse_groups and hole_groups, or neither")
    mouse_columns, hole_columns = _paired_columns(of_mice, of_holes)
    mice = _side("mouse_groups", mouse_columns, "mice", lengths[0])
    holes = _side("hole_groups", hole_columns, "holes", lengths[1])
    keys, split = _keys(mice.labels + holes.labels), len(mice.labels)
    kinds = _kinds(keys[:split]), _kinds(keys[split:])
    if all(kinds) and kinds[0].isdisjoint(kinds[1]):
        found = f"mouse_groups has {min(kinds[0])} and hole_groups {min(kinds[1])}"
        raise InvalidArgument(f"{found}, which are never equal")
    labels, codes = _distinct(keys)
    return Groups(codes[:split][mice.codes], codes[split:][holes.codes], labels)


def _paired_columns(of_mice: Any, of_holes: Any) -> tuple[list[Any], list[Any]]:
    """Two tables' columns are paired by their headings if those are the same, or else in order."""
    left, right = (_columns.of_table(it) or [(None, it)] for it in (of_mice, of_holes))
    headings = [heading for heading, _ in left], [heading for heading, _ in right]
    if set(headings[0]) == set(headings[1]) and len(set(headings[0])) == len(left) == len(right):
        right.sort(key=lambda column: headings[0].index(column[0]))
    elif any(a != b and a in headings[1] for a, b in zip(*headings, strict=False)):
        found = f"mouse_groups has the columns {headings[0]} and hole_groups {headings[1]}"
        raise InvalidArgument(f"{found}; give them the same names, or the same order")
    return [values for _, values in left], [values for _, values in right]


def _side(name: str, columns: list[Any], side: str, length: int) -> _Side:
    """Reads one side's labels. With several columns, each label is a tuple."""
    parts = [_column(name, column) for column in columns]
    _columns.check_length(name, len(parts[0].codes), side, length)
    if len(parts) == 1:
        return parts[0]
    codes = np.zeros(length, INT64)
    for part in parts:
        pairs = codes * len(part.labels) + part.codes
        _, firsts, codes = np.unique(pairs, return_index=True, return_inverse=True)
    cells = ([part.labels[code] for code in part.codes[firsts].tolist()] for part in parts)
    return _Side(list(zip(*cells, strict=True)), codes)


def _column(name: str, values: Any) -> _Side:
    column = None if isinstance(values, list | tuple) else _columns.read(name, values)
    if column is not None and column.array.dtype.kind in "iufmM":
        distinct, codes = np.unique(column.array, return_inverse=True)
        labels = distinct.tolist() if distinct.dtype.kind in "iu" else list(distinct)
    else:
        labels = list(values if column is None else column.array.tolist())
        try:
            hash(tuple(labels))
        except TypeError as error:
            raise InvalidArgument(f"{name} must hold labels, such as strings: {error}") from None
        labels, codes = (
            _distinct(labels) if _are_plain(labels) else (labels, np.arange(len(labels)))
        )
    for code, label in enumerate(labels):
        if is_missing(label):
            raise InvalidArgument(f"{name}[{(codes == code).argmax()}] is missing: {label}")
    if column is not None and column.has_zone:
        labels = [_TimeLabel.of(label, has_zone=True) for label in labels]
    return _Side(labels, codes)


def _are_plain(labels: Sequence[Any]) -> bool:
    types = set(map(type, labels))
    if types == {tuple}:
        return _are_plain(list(chain.from_iterable(labels)))
    return any(types <= plain for plain in _PLAIN)


def _distinct(labels: Sequence[Hashable]) -> _Side:
    codes: dict[Hashable, int] = {}
    each = np.array([codes.setdefault(label, len(codes)) for label in labels], INT64)
    return _Side(list(codes), each)


def _keys(labels: Sequence[Any]) -> list[Any]:
    """A key for each label, such that two keys are equal if their labels mean the same."""
    keys, types = list(labels), set(map(type, labels))
    if types <= _EXACT:
        return keys
    tuples_by_length = defaultdict(list)
    for at, label in enumerate(labels):
        if type(label) in _EXACT or type(label) is float:
            continue
        if isinstance(label, tuple):
            tuples_by_length[len(label)].append(at)
        elif isinstance(label, _times.TYPES):
            keys[at] = _TimeLabel.of(label)
        elif isinstance(label, np.integer | np.bool_ | np.str_):
            keys[at] = label.item()
        elif isinstance(label, np.longdouble):
            keys[at] = _numbers.exactly(label) if np.isfinite(label) else float(label)
    for places in tuples_by_length.values():
        columns = map(_keys, zip(*(labels[at] for at in places), strict=True))
        for at, key in zip(places, zip(*columns, strict=True), strict=False):
            keys[at] = key
    _widen_floats(keys)
    return keys


def _widen_floats(keys: list[Any]) -> None:
    """Replaces each float by the more precise label that rounds to it, if there is one.

    So 0.1 is one label as a float32, a double and a Decimal.
    """
    places_by_type = defaultdict(list)
    for at, key in enumerate(keys):
        places_by_type[type(key)].append(at)

    def places_of(wanted: Any) -> list[int]:
        return [
            at for it, places in places_by_type.items() if issubclass(it, wanted) for at in places
        ]

    wider = {keys[at] for at in places_of(numbers.Rational | Decimal)}
    for dtype, holder in _FLOATS.items():
        if not (places := places_of(holder)):
            continue
        sources = defaultdict(list)
        with np.errstate(over="ignore"):
            for number in wider:
                sources[float(dtype(_numbers.as_double(number)))].append(number)
        for at in places:
            own = float(keys[at])
            first, *others = sources.get(own, [own])
            # Large ids round to their neighbours, so an integer label must equal the float exactly.
            if others or (isinstance(first, int) and first != own):
                rivals = " and ".join(map(str, [first, *others][:2]))
                raise InvalidArgument(
                    f"the group label {keys[at]!s} is a {dtype.__name__}, which is too coarse to "
                    f"compare with {rivals}; give all labels one type"
                )
            keys[at] = first
        wider.update(keys[at] for at in places)


def _kinds(keys: list[Any]) -> set[str]:
    one_of_each_type = {type(key): key for key in keys}
    is_nested = any(issubclass(it, tuple | _TimeLabel) for it in one_of_each_type)
    return set(map(_kind, keys if is_nested else one_of_each_type.values()))


def _kind(key: Any) -> str:
    if isinstance(key, tuple):
        return f"({', '.join(map(_kind, key))})"
    if isinstance(key, _TimeLabel):
        return key.kind
    if isinstance(key, numbers.Number):
        return "numbers"
    return "strings" if isinstance(key, str) else f"{type(key).__name__} values"
