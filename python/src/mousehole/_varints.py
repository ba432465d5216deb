"""Protobuf's integers of variable length, for whole arrays at once."""

import numpy as np
from numpy.typing import NDArray

_SHORT = [bytes([value]) for value in range(128)]

#: Below this length, a loop beats the cost of calling NumPy.
_FEW = 40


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


def decode(data: bytes) -> NDArray[np.int64]:
    """For numbers from 0 up to 2⁵⁶, which take at most eight bytes."""
    raw = np.frombuffer(data, np.uint8)
    if data.isascii():
        return raw.astype(np.int64)
    is_start = np.empty(len(raw), bool)
    is_start[0] = True
    np.less(raw[:-1], 128, out=is_start[1:])
    every_offset = np.ndarray(len(raw), "<u8", data + bytes(8), strides=(1,))
    words: NDArray[np.uint64] = every_offset[is_start]
    for start in range(0, len(words), 16_384):
        _squeeze(words[start : start + 16_384])
    return words.view(np.int64)


def _squeeze(words: NDArray[np.uint64]) -> None:
    """Cuts each word after its first byte without the high bit, and joins the groups of 7 bits."""
    lasts = ~words & np.uint64(0x8080808080808080)
    words &= (lasts ^ (lasts - np.uint64(1))) & np.uint64(0x7F7F7F7F7F7F7F7F)
    for gap, mask in ((1, 0x00FF00FF00FF00FF), (2, 0x0000FFFF0000FFFF), (4, 0x00000000FFFFFFFF)):
        low = words & np.uint64(mask)
        words ^= low
        words >>= np.uint64(gap)
        words |= low
