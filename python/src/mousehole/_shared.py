"""`mousehole.solve`, `solve_many` and `solve_rows`, which are the methods of one shared client."""

from ._calls import Caller
from ._client import RETRIES, TIMEOUT, Client
from ._server import PrivateServer


class _SharedClient(Client):
    """Its private server starts at the first call, so that importing starts nothing."""

    def __init__(self) -> None:
        self._server = PrivateServer()
        self._caller = Caller(self._server, TIMEOUT, RETRIES)

    def __reduce__(self) -> str:
        # Pickled by name, so that `pool.starmap(mousehole.solve, ...)` works as for any function.
        return "client"


client = _SharedClient()
solve = client.solve
solve_many = client.solve_many
solve_rows = client.solve_rows
