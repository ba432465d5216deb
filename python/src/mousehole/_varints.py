"""Protobuf's integers of variable length, for whole arrays at once."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_SHORT = [bytes([value]) for value in range(128)]

#: Below this length, a loop beats the cost of calling NumPy.
_FEW = 40

#: Decoding takes this many bytes at a time, so that all its steps stay in the processor's cache.
_PIECE = 1 << 16

#: The high bit of each byte, and then the low halves of each two, four and eight bytes.
_MASKS = (0x8080808080808080, 0x00FF00FF00FF00FF, 0x0000FFFF0000FFFF, 0x00000000FFFFFFFF)


def one(value: int) -> bytes:
    if 0 <= value < 128:
        return _SHORT[value]
    value %= 2**64
    return bytes([value & 127 | 128]) + one(value >> 7)


def encode(values: NDArray[np.int64]) -> bytes:
    if len(values) < _FEW:
        return b"".join(map(one, values.tolist()))
    words = values.view(np.uint64)
    width = len(one(int(words.max())))
    if width == 1:
        return values.astype(np.uint8).tobytes()
    # Protobuf allows leading zeros, so every value gets the same width. The bytes then form a plain
    # matrix, with no gaps to remove.
    words = words.astype(np.min_scalar_type(words.max()))
    columns = np.empty((len(words), width), np.uint8)
    for column in range(width):
        low = (words >> words.dtype.type(7 * column)).astype(np.uint8)
        columns[:, column] = low if column == width - 1 else low | 128
    return columns.tobytes()


def read_at(
    raw: NDArray[np.uint8], starts: NDArray[np.int64]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The numbers that start at these offsets, and where each ends."""
    values, ends = np.zeros(len(starts), np.int64), starts.copy()
    goes_on = np.ones(len(starts), bool)
    for shift in range(0, 64, 7):
        if not goes_on.any():
            break
        bytes_ = raw.take(ends, mode="clip") * goes_on
        values |= (bytes_ & 127).astype(np.int64) << shift
        ends += goes_on
        goes_on = bytes_ > 127
    return values, ends


def decode(data: bytes) -> NDArray[np.int64]:
    """For numbers from 0 up to 2⁵⁶, which take at most eight bytes."""
    raw = np.frombuffer(data, np.uint8)
    if data.isascii():
        return raw.astype(np.int64)
    values, done = np.empty(np.count_nonzero(raw < 128), np.int64), 0
    for at in range(0, len(data), _PIECE):
        # A number starts after each byte without the high bit, and may reach into the next piece.
        before = data[at - 1 : at] if at else b"\0"
        size = min(_PIECE, len(data) - at)
        piece = before + data[at : at + size + 8] + bytes(8)
        words = _words(piece, (np.frombuffer(piece, np.uint8, size) < 128).nonzero()[0])
        values[done : done + len(words)] = words
        done += len(words)
    return values


def _words(piece: bytes, befores: NDArray[np.intp]) -> NDArray[Any]:
    """The numbers that follow these offsets, in words of four bytes if they all fit."""
    for word in (np.uint32, np.uint64):
        size = word().itemsize
        every_offset = np.ndarray(len(piece) - size, f"<u{size}", piece, offset=1, strides=(1,))
        words: NDArray[Any] = every_offset.take(befores)
        high_bits, *masks = (word(it % 256**size) for it in _MASKS)
        lasts = ~words & high_bits
        if lasts.all():
            break
    # Cut each word after its first byte without the high bit, and join the groups of 7 bits.
    words &= (lasts ^ (lasts - word(1))) & ~high_bits
    for gap, mask in zip((1, 2, 4)[: size.bit_length() - 1], masks, strict=False):
        low = words & mask
        words ^= low
        words >>= word(gap)
        words |= low
    return words
