"""The two numba decorators that all compiled code uses."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable)


def _digest_of_compiled_sources() -> str:
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    compiled = b"".join(text for text in sources if b"compiling import" in text or b"from numba" in text)
    return hashlib.sha256(compiled).hexdigest()[:8]


_DIGEST = _digest_of_compiled_sources()
_kernels: list[Callable] = []


def kernel(function: Function) -> Function:
    """Compile an entry point: cached on disk, and run without the GIL."""
    # numba's cache watches only the file that defines a function, not the helpers it inlines.
    function.__qualname__ += f"_{_DIGEST}"
    try:
        compiled = njit(nogil=True, error_model="numpy", cache=True)(function)
    except RuntimeError:  # no writable folder for the cache
        compiled = njit(nogil=True, error_model="numpy")(function)
    _kernels.append(compiled)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """Compile a helper into the kernels that call it."""
    return cast(Function, njit(error_model="numpy", forceinline=True, no_cpython_wrapper=True)(function))
