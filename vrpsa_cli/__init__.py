"""Vehicle routing with semi-autonomous fleets.

The names in `__all__` are the public Python interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from vrpsa_cli.version import __version__ as __version__

if TYPE_CHECKING:
    from vrpsa_cli.api import (
        build_model,
        check,
        evaluate,
        make_instance,
        read_instance,
        read_result,
        read_results,
        simulate,
        size,
        solve,
        upgrade,
        write_instance,
        write_result,
    )
    from vrpsa_cli.errors import InputError

__all__ = [
    "InputError",
    "build_model",
    "check",
    "evaluate",
    "make_instance",
    "read_instance",
    "read_result",
    "read_results",
    "simulate",
    "size",
    "solve",
    "upgrade",
    "write_instance",
    "write_result",
]


def __getattr__(name: str) -> Any:
    """Loads the interface on first use, which keeps `vrpsa --help` instant."""
    if name in __all__:
        return getattr(import_module("vrpsa_cli.api"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
