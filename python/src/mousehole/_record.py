"""The base of the public dataclasses."""

from dataclasses import MISSING, fields
from typing import Any


class Record:
    """Loads the pickles of earlier releases: a field that has been added since gets its default."""

    __slots__ = ()

    def __setstate__(self: Any, state: tuple[dict[str, Any] | None, dict[str, Any]]) -> None:
        for field in fields(self):
            if field.default is not MISSING:
                setattr(self, field.name, field.default)
            elif field.default_factory is not MISSING:
                setattr(self, field.name, field.default_factory())
        # Only the instances of a caller's subclass have attributes outside the slots.
        attributes, slots = state
        for name, value in ((attributes or {}) | slots).items():
            setattr(self, name, value)
