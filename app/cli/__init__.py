"""The `tasep-lab` command."""

import gc
import sys
from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit codes: 0 for success, 1 for a failure outside the program, 2 for bad input, 130 for Ctrl-C."""
    try:
        gc.disable()  # importing makes no garbage, and looking for some slows it by a quarter
        from .commands import run_command

        run_command(list(sys.argv[1:] if arguments is None else arguments))
    except ValueError as error:
        return _fail(f"error: {error}", 2)
    except BrokenPipeError:
        return 1
    except OSError as error:
        problem = f"{error.filename}: {error.strerror}." if error.filename else str(error)
        return _fail(" ".join([f"error: {problem}", *getattr(error, "__notes__", [])]), 1)
    except KeyboardInterrupt as error:
        return _fail(" ".join(["stopped.", *getattr(error, "__notes__", [])]), 130)
    return 0


def _fail(message: str, code: int) -> int:
    print(f"tasep-lab: {message}", file=sys.stderr)
    return code
