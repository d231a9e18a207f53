"""One component as one browser shows it: what it has been told, and what it is still to be told."""

import json
import struct
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from ..experiment.experiment import Experiment
from ..plots.axes import Axis

_PLAIN = frozenset({str, float, int, bool, Axis})  # they hold no array


class Carrier(Protocol):
    """What takes a message to a browser."""

    def send(self, message: bytes) -> None: ...


class Component(Carrier, Protocol):
    """What the stream asks of a `LiveComponent`."""

    @property
    def experiment(self) -> Experiment: ...

    @property
    def drawn_off_screen(self) -> bool: ...

    @property
    def is_personal(self) -> bool: ...

    def draw(self, view: "View") -> None: ...

    def carry_out(self, view: "View", command: str, arguments: dict[str, Any]) -> None: ...


class View:
    """A component draws on it. Only what differs from the last time is sent; live.js carries it out.

    Attributes
    ----------
    memory : for the component's own notes on this view.
    """

    def __init__(self, component: Component) -> None:
        self.component, self.on_screen, self.failure = component, False, ""
        self.memory: dict[Any, Any] = {}
        self.operations: list[tuple[str, str, Any]] = []
        self._inputs: dict[Any, tuple[Any, ...]] = {}

    def set(self, selector: str, **properties: Any) -> None:
        """Set DOM properties, such as `textContent` or `hidden`, of the elements that match a CSS selector.

        Whatever a user wrote must be escaped for `innerHTML`.
        """
        if news := {name: value for name, value in properties.items() if self.changed((selector, name), value)}:
            self.call("set", selector, news)

    def text(self, name: str, text: str) -> None:
        """Set the text of the elements with `data-text=name`."""
        self.set(f'[data-text="{name}"]', textContent=text)

    def keep(self, operation: str, name: str, argument: Any) -> None:
        """`call`, unless the last call had the same argument."""
        if self.changed((operation, name), argument):
            self.call(operation, name, argument)

    def call(self, operation: str, name: str = "", argument: Any = None) -> None:
        """Call an operation of the component's script. The argument is JSON, with any arrays, ranges and bytes in it.

        It must replace all that the last call with this operation and name did: a room's followers may miss that one.
        """
        self.operations.append((operation, name, argument))

    def add(self, operation: str, name: str, argument: Any, kept: int) -> None:
        """`call` an operation that builds on its earlier calls. The last `kept` of them outdate all before."""
        self.call(operation, name, argument)

    def changed(self, slot: Any, *inputs: Any) -> bool:
        """Whether these inputs differ from the last ones for `slot`. Arrays and dicts are compared by identity."""
        last = self._inputs.get(slot)
        if last is not None and _same_items(last, inputs):
            return False
        self._inputs[slot] = inputs
        return True

    def forget(self, *slots: Any) -> None:
        """Have these slots drawn again, or with none, everything."""
        for slot in slots or list(self._inputs):
            self._inputs.pop(slot, None)


def _same_items(old: Sequence[Any], new: Sequence[Any]) -> bool:
    if len(old) != len(new):
        return False
    # A frame asks this dozens of times, mostly of the very same objects. A plain loop is the quickest for those.
    for was, now in zip(old, new):  # noqa: B905, SIM110
        if was is not now and not _same(was, now):
            return False
    return True


def _same(old: Any, new: Any) -> bool:
    if (kind := type(old)) is not type(new):
        return False
    if kind in _PLAIN:
        return bool(old == new)
    if isinstance(old, np.ndarray):
        return False
    if isinstance(old, tuple | list):
        return _same_items(old, new)
    return not old and not new if isinstance(old, dict) else bool(old == new)


def pack(message: object) -> bytes:
    """The length of the JSON, the JSON, and then its arrays, each at a multiple of four bytes. See stream.js."""
    arrays = bytearray()

    def refer(value: Any) -> Any:
        if isinstance(value, range):
            return {"$range": len(value), "start": value.start, "step": value.step}
        if isinstance(value, np.generic):
            return value.item()
        width = 1 if isinstance(value, bytes) or value.dtype == np.uint8 else 4
        data = value if isinstance(value, bytes) else (value if width == 1 else value.astype("<f4")).tobytes()
        offset = len(arrays)
        arrays.extend(data)
        arrays.extend(bytes(-len(data) % 4))
        return {"$array": width, "offset": offset, "size": len(data) // width}

    text = json.dumps(message, default=refer, separators=(",", ":"), allow_nan=False, check_circular=False).encode()
    text += b" " * (-len(text) % 4)
    return b"".join([struct.pack("<I", len(text)), text, arrays])
