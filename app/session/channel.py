"""The one line between a visitor's views and the browser. web/channel.js is its other end.

Bokeh sends a message per changed property, with two more frames per array, and a frame changes dozens.
The channel gathers them into one binary message, and the browser applies it to the same Bokeh sources.
"""

import json
import struct
from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.core import properties
from bokeh.model import DataModel, Model


class TasepChannel(DataModel):
    """`down` is a 32-bit length, that much JSON, then the arrays it points to. `up` is JSON."""

    down = properties.Any(default=None)
    up = properties.String(default="")


class Channel:
    """Setting a thing to the value that the browser already has sends nothing."""

    def __init__(self, on_command: Callable[[str], None]) -> None:
        self.model = TasepChannel(name="channel")
        self.model.on_change("up", lambda attr, old, new: on_command(new))
        self._sent: dict[tuple[str, str], object] = {}
        self._operations: list[tuple[str, str, Any]] = []
        self._number = 0

    def text(self, name: str, text: str) -> None:
        """Fill the elements with this data-text. It is never read as HTML."""
        self._set("text", name, text)

    def show(self, name: str, shown: object) -> None:
        """Show or hide the elements with this data-show."""
        self._set("show", name, bool(shown))

    def value(self, name: str, value: object) -> None:
        """Set the inputs with this data-value."""
        self._set("value", name, value)

    def notice(self, text: str) -> None:
        """Put up a banner; with no text, take it down."""
        self.call("notice", "", text)

    def properties(self, model: Model, **values: object) -> None:
        self._set("properties", model.id, values)

    def limits(self, axis_range: Model, start: float, end: float) -> None:
        """Move an axis. While the limits stay the same, the visitor's zoom is left alone."""
        self.properties(axis_range, start=start, end=end, reset_start=start, reset_end=end)

    def data(self, source: Model, **columns: object) -> None:
        """Replace the columns of a ColumnDataSource."""
        self._operations.append(("data", source.id, columns))

    def call(self, function: str, name: str, argument: object) -> None:
        """Call one of the page's `operations`."""
        self._operations.append((function, name, argument))

    def forget(self, kind: str | None = None, name: str = "") -> None:
        """Assume that the browser does not have a thing, or anything."""
        if kind is None:
            self._sent.clear()
        self._sent.pop((kind or "", name), None)

    def flush(self) -> None:
        """Send what has gathered. The caller holds the document's lock."""
        if not self._operations:
            return
        arrays = bytearray()

        def pack(value: Any) -> object:
            if isinstance(value, np.generic):
                return value.item()
            array = np.frombuffer(value, np.uint8) if isinstance(value, bytes) else value
            kind = "uint8" if array.dtype == np.uint8 else "float32"
            pointer = {"array": kind, "offset": len(arrays), "size": array.size}
            arrays.extend(array.astype(kind, copy=False).tobytes())
            arrays.extend(bytes(-len(arrays) % 4))
            return pointer

        self._number += 1  # makes each message differ from the last, which Bokeh would skip
        operations, self._operations = self._operations, []
        head = json.dumps([self._number, operations], default=pack, allow_nan=False).encode()
        head += b" " * (-len(head) % 4)
        self.model.down = struct.pack("<I", len(head)) + head + arrays

    def _set(self, kind: str, name: str, value: object) -> None:
        if (kind, name) not in self._sent or self._sent[kind, name] != value:
            self._sent[kind, name] = value
            self._operations.append((kind, name, value))
