"""Where the program `mousehole` is."""

import os
import shutil
from importlib import metadata

from ._errors import CallError

HOW_TO_INSTALL = (
    "in a checkout of mousehole, run `pip install .` or `cargo install --locked --path .`, "
    'or give the address of a running server: Client("HOST:PORT")'
)


def find() -> str:
    """The program that was installed with this package, or else the one on the PATH."""
    for candidate in [*_installed(), "mousehole"]:
        if program := shutil.which(candidate):
            return program
    cause = "the program `mousehole` is neither installed with this package nor on the PATH"
    raise CallError(f"{cause}; {HOW_TO_INSTALL}", "UNAVAILABLE")


def _installed() -> list[str]:
    try:
        package = metadata.distribution("mousehole")
    except metadata.PackageNotFoundError:
        return []
    # The installer records where it put each file, but `pip install --target` then moves them.
    recorded = [str(it) for it in package.files or () if it.name in ("mousehole", "mousehole.exe")]
    return [os.path.abspath(str(package.locate_file(it))) for it in [*recorded, "bin/mousehole"]]
