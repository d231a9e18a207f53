"""The two numba decorators that all compiled code uses.

Compiled code allocates nothing: callers pass every array in. That lets numba's reference counting be
switched off, whose atomic operations would cost more than the rare events that they surround.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable)

_OPTIONS = {"error_model": "numpy", "_nrt": False}


def _digest_of_compiled_sources() -> str:
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    compiled = b"".join(text for text in sources if b"compiling import" in text or b"from numba" in text)
    return hashlib.sha256(compiled).hexdigest()[:8]


_DIGEST = _digest_of_compiled_sources()


def kernel(function: Function) -> Function:
    """Compile an entry point: cached on disk, and run without the GIL."""
    # numba's cache watches only the file that defines a function, not the helpers it inlines.
    function.__qualname__ += f"_{_DIGEST}"
    try:
        return cast(Function, njit(nogil=True, cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no writable folder for the cache
        return cast(Function, njit(nogil=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Compile a helper into the kernels that call it."""
    return cast(Function, njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))
