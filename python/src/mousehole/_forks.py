"""Makes `os.fork` wait until no other thread of this package is inside gRPC.

grpcio cannot prepare for a fork while a call is under way. The child may then hang or crash, and
so may the parent.
"""

import os
import threading
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any


class _Gate:
    """Any number of calls may be inside at once, or one fork."""

    def __init__(self) -> None:
        self._reset()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(
                before=self._close, after_in_parent=self._open, after_in_child=self._reset
            )

    @contextmanager
    def entered(self, to_end_calls: bool = False) -> Iterator[None]:
        """Lets a waiting fork go first, unless the block ends calls that the fork waits for."""
        thread = threading.get_ident()
        try:
            with self._changed:
                self._changed.wait_for(lambda: to_end_calls or not self._waiting_forks)
                self._inside.append(thread)
            yield
        finally:
            self._leave(thread)

    def keep_inside(self, future: Any) -> None:
        """Makes forks wait until this background call is done."""
        with self._changed:
            self._inside.append(future)
        future.add_done_callback(self._leave)

    def _leave(self, user: Hashable) -> None:
        with self._changed:
            if user in self._inside:
                self._inside.remove(user)
            self._changed.notify_all()

    def _reset(self) -> None:
        self._changed = threading.Condition()
        self._inside: list[Hashable] = []
        self._waiting_forks = 0

    def _close(self) -> None:
        self._changed.acquire()
        self._waiting_forks += 1
        # A signal handler may fork during its own thread's call, which cannot end meanwhile.
        self._changed.wait_for(lambda: set(self._inside) <= {threading.get_ident()})

    def _open(self) -> None:
        self._waiting_forks -= 1
        self._changed.notify_all()
        self._changed.release()


#: gRPC and locks are used only inside this gate, so that no child inherits one that is in use.
gate = _Gate()
