"""Reads many protobuf messages of one type at once, with no Python object for each.

It reads the form that servers write: known fields only, each at most once, in the order of their
numbers. Any other form raises `Irregular`.
"""

from typing import NamedTuple

import numpy as np

from . import _varints
from ._columns import DOUBLE, INT64, Array
from ._wire import BYTES, FIXED, Schema


class Irregular(ValueError):
    """The bytes may be valid protobuf, but only the ordinary parser can tell."""


class Spans(NamedTuple):
    """Where each message or array lies in the bytes. One that was not sent is empty."""

    starts: Array
    ends: Array


class Fields(NamedTuple):
    """The fields of all messages, by name. A number that was not sent is 0."""

    is_set: dict[str, Array]
    numbers: dict[str, Array]
    spans: dict[str, Spans]


def repeated(raw: Array, key: bytes, count: int) -> Spans:
    """Finds the `count` messages of a repeated field, which are all that the bytes hold."""
    # Any byte that equals the key may start a message, which would say where the next one starts.
    keys = np.flatnonzero(raw == ord(key))
    if not len(keys):
        raise Irregular(f"{count} requests got no response")
    sizes, starts = _varints.read_at(raw, keys + 1)
    ends = starts + sizes
    # Follow those links from the first byte. Each round doubles the chain and the links' reach.
    links, chain = np.searchsorted(keys, ends).clip(max=len(keys) - 1), np.zeros(1, np.intp)
    while len(chain) < count:
        chain, links = np.concatenate([chain, links[chain]]), links[links]
    keys, starts, ends = (it[chain[:count]] for it in (keys, starts, ends))
    if not np.array_equal(np.append(keys, len(raw)), np.append(0, ends)) or (ends < starts).any():
        raise Irregular(f"it does not have {count} responses")
    return Spans(starts, ends)


def fields(raw: Array, messages: Spans, schema: Schema) -> Fields:
    """Takes one field at a time from all messages. Each key must be a single byte."""
    found, at = Fields({}, {}, {}), messages.starts
    for name, key in schema.keys.items():
        is_set = found.is_set[name] = (at < messages.ends) & (raw.take(at, mode="clip") == ord(key))
        wire_type, starts = ord(key) & 7, at[is_set] + 1
        if wire_type == FIXED:
            eights = raw.take(starts[:, None] + np.arange(8), mode="clip")
            values, ends = eights.view(DOUBLE)[:, 0], starts + 8
        else:
            values, ends = _varints.read_at(raw, starts)
        numbers, at = np.zeros(len(at), DOUBLE if wire_type == FIXED else INT64), at.copy()
        numbers[is_set], at[is_set] = values, ends
        if wire_type == BYTES:
            found.spans[name] = Spans(at, at := at + numbers.clip(0, len(raw)))
        else:
            found.numbers[name] = numbers
    if not np.array_equal(at, messages.ends):
        raise Irregular("a message does not end after its last field")
    return found


def joined(raw: Array, spans: Spans) -> bytes:
    """The bytes of all spans, which must be in ascending order."""
    borders = np.concatenate([[0], np.column_stack(spans).ravel(), [len(raw)]])
    is_inside = np.arange(len(borders) - 1) % 2 == 1
    inside: Array = raw[is_inside.repeat(np.diff(borders))]
    return inside.tobytes()
