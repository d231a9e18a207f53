"""Text for consoles that have no Greek, and Ctrl-C at moments when Python cannot raise it safely."""

import codecs
import os
import re
import signal
import sys
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Any

_SPELLINGS = {"\u0304": "_bar", "∞": "inf", "−": "-", "–": "-", "—": "-", "±": "+/-", "×": "x", "·": "*", "…": "..."}
_SPELLINGS |= {"≤": "<=", "≥": ">=", "≈": "~", "→": "->", "√": "sqrt", "ℓ": "l", "’": "'", "“": '"', "”": '"'}
_EXPONENT = re.compile("[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_FRAGILE = re.compile(r"numba\.core\.|llvmlite\.|importlib\._bootstrap|_frozen_importlib")


def spell_out_what_cannot_be_encoded() -> None:
    """Print α₀ as alpha0 where the output's encoding, such as cp1252, lacks it."""
    codecs.register_error("spell_out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):
            stream.reconfigure(errors="spell_out")  # type: ignore[union-attr]


def _spell_out(error: Any) -> tuple[str, int]:
    exponent = _EXPONENT.match(error.object, error.start)
    if exponent:
        follows_digit = error.start and _EXPONENT.match(error.object, error.start - 1)
        return "^" * (not follows_digit) + "".join(map(_in_ascii, exponent[0])), exponent.end()
    return _in_ascii(error.object[error.start]), error.start + 1


def _in_ascii(character: str) -> str:
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    parts = character if character in _SPELLINGS else unicodedata.normalize("NFKD", character)
    plain = "".join(_SPELLINGS.get(part, part) for part in parts).encode("ascii", "ignore").decode()
    return plain or character.encode("ascii", "backslashreplace").decode()


@contextmanager
def prompt_interrupts(message: str) -> Iterator[None]:
    """Let Ctrl-C end the process at once while it imports or compiles, and when pressed a second time.

    There a KeyboardInterrupt may be swallowed, and a compiling thread would keep the process alive. Nothing
    is lost, because every file is written whole or not at all.
    """
    pressed = threading.Event()

    def on_interrupt(number: int, frame: FrameType | None) -> None:
        if pressed.is_set() or any(map(_is_fragile, sys._current_frames().values())):
            os.write(2, f"{message}\n".encode())
            os._exit(130)
        pressed.set()
        raise KeyboardInterrupt

    in_main_thread = threading.current_thread() is threading.main_thread()
    ours = in_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:
        signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield
    finally:
        if ours and signal.getsignal(signal.SIGINT) is on_interrupt:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def _is_fragile(frame: FrameType | None) -> bool:
    while frame and not _FRAGILE.match(frame.f_globals.get("__name__", "")):
        frame = frame.f_back
    return frame is not None
