"""Writes protobuf's fields from NumPy arrays. Numbers of eight bytes go out as they lie in memory."""

import struct
from collections.abc import Callable
from typing import Any

from google.protobuf.descriptor_pb2 import DescriptorProto, FieldDescriptorProto

from . import _varints

#: The wire types, which are the low three bits of a field's key.
VARINT, FIXED, BYTES = 0, 1, 2


class Schema:
    """The fields of one type of message."""

    def __init__(self, message: Any) -> None:
        # Only a DescriptorProto marks repeated fields in the same way in all versions of protobuf.
        schema = DescriptorProto()
        message.DESCRIPTOR.CopyToProto(schema)
        #: How each field starts on the wire, in the order of the fields' numbers.
        self.keys: dict[str, bytes] = {}
        self._writers: dict[str, Callable[[Any], bytes]] = {}
        for field in sorted(schema.field, key=lambda it: it.number):
            wire_type, self._writers[field.name] = _form(field)
            self.keys[field.name] = _varints.one(field.number << 3 | wire_type)

    def write(self, values: dict[str, Any]) -> bytes:
        """The fields of these names, each a number, a string or an array."""
        written = b""
        for name, value in values.items():
            written += self.keys[name] + self._writers[name](value)
        return written

    def start(self, name: str, size: int) -> bytes:
        """What comes before the `size` bytes of an array or of an inner message."""
        return self.keys[name] + _varints.one(size)


def _form(field: FieldDescriptorProto) -> tuple[int, Callable[[Any], bytes]]:
    """A field's wire type, and the function that writes its value."""
    if field.label == field.LABEL_REPEATED:
        if field.type in (field.TYPE_DOUBLE, field.TYPE_SFIXED64):
            return BYTES, lambda array: _sized(array.tobytes())
        return BYTES, lambda array: _sized(_varints.encode(array))
    if field.type in (field.TYPE_MESSAGE, field.TYPE_STRING):
        return BYTES, lambda text: _sized(text.encode())
    if field.type == field.TYPE_DOUBLE:
        return FIXED, struct.Struct("<d").pack
    return VARINT, _varints.one


def _sized(content: bytes) -> bytes:
    return _varints.one(len(content)) + content
