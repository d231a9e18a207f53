"""Named ranges of numbers, and the reading of numbers as people type them."""

import math
import numbers
import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

_INFINITY = {"inf", "infinity", "infinite", "unlimited", "∞"}
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d{1,4})?", re.ASCII)
_ONE_GROUP = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_GROUPS = re.compile(r"[+-]?[1-9]\d{0,2}(( \d{3})+([.,]\d*)?|(,\d{3}){2,}|(,\d{3})+\.\d*)", re.ASCII)
_POWER_OF_TEN = re.compile(r" ?[×x·*] ?10\^?(?=[+-]?\d)")
_BARE_POWER = re.compile(r"^10\^")
_SUPERSCRIPT = re.compile("[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_LONGEST_TEXT = 64


def quote(value: object) -> str:
    """`value` as an error message shows it: short, and on one line."""
    try:
        text = str(value) if isinstance(value, numbers.Real) else repr(value)
    except ValueError:
        return "a number with thousands of digits"
    return text if len(text) <= 44 else text[:40] + "…"


def format_number(value: float) -> str:
    """The shortest text that `Range.parse` reads back as exactly `value`."""
    if math.isinf(value):
        return "inf"
    return str(int(value)) if value == int(value) and abs(value) < 2**63 else repr(float(value))


def scalar_of(value: Any) -> Any:
    """The element of a 0-d array, such as xarray gives for one cell. Anything else is left as it is."""
    if getattr(value, "ndim", None) == 0 and not np.ma.is_masked(value) and hasattr(value, "__array__"):
        return np.asarray(value)[()]
    return value


def _without_rounding_error(number: float, single: bool) -> float:
    """32 for the 31.99999999999999 that `np.geomspace` gives."""
    tolerance = min((1e-6 if single else 1e-12) * max(abs(number), 1), 0.01)
    return round(number) if abs(number - round(number)) <= tolerance else number


@dataclass(frozen=True)
class Range:
    """The values that one named input may take."""

    name: str
    low: float
    high: float
    whole: bool = False
    infinite: bool = False
    above_low: bool = False

    def check(self, value: object) -> float:
        """Return `value` as an int or a float, or raise a ValueError that says what is allowed."""
        if type(value) is float or type(value) is int:  # nearly always, and the tests for abstract types are slow
            number = value
        else:
            value = scalar_of(value)
            if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Real | Decimal):
                raise self._refusal(value)
            number = int(value) if isinstance(value, numbers.Integral) else float(value)
        if self.whole and isinstance(number, float) and math.isfinite(number):
            number = _without_rounding_error(number, single=isinstance(value, np.float32))
        if self.infinite and number == math.inf:
            return math.inf
        if not self.low <= number <= self.high or (self.above_low and number == self.low):
            raise self._refusal(value)
        if self.whole and number != int(number):
            raise self._refusal(value)
        return int(number) if self.whole else float(number) + 0.0  # adding zero turns -0.0 into 0.0

    def parse(self, value: object) -> float:
        """Like `check`, but text is read too: ``0,04``, ``2e-4``, ``2×10⁻⁴``, ``5 000``, ``∞``."""
        value = scalar_of(value)
        if not isinstance(value, str):
            return self.check(value)
        if len(value) > _LONGEST_TEXT:
            raise self._refusal(value)
        text = unicodedata.normalize("NFKC", _SUPERSCRIPT.sub(r"^\g<0>", value))
        text = text.strip(" \t\r\n\ufeff\u200b\"'“”‘’").lower().replace("−", "-")
        text = _POWER_OF_TEN.sub("e", _BARE_POWER.sub("1e", text))
        if text.removeprefix("+") in _INFINITY and self.infinite:
            return math.inf
        # A count is never written 5.000, except where the point groups thousands.
        if _ONE_GROUP.fullmatch(text) and ("," in text or self.whole):
            thousands, decimal = re.sub("[.,]", "", text), float(text.replace(",", "."))
            other = "" if self.whole and decimal % 1 else f" or {format_number(decimal)}"
            raise ValueError(f"{self.name} = {quote(value)} is ambiguous: write {thousands}{other}.")
        if _GROUPS.fullmatch(text):
            text = text.replace(" " if " " in text else ",", "")
        text = text.replace(",", ".")
        if not _NUMBER.fullmatch(text):
            hint = " Write plain digits, with no unit or fraction." * any(map(str.isdigit, text))
            raise ValueError(f"{self._refusal(value)}{hint}")
        number = int(text) if text.isdigit() else float(text)
        if math.isinf(number):
            raise self._refusal(value)
        try:
            return self.check(number)
        except ValueError:
            raise self._refusal(value) from None

    @property
    def allowed(self) -> str:
        """The range in words."""
        low, high = (f"{end:g}".replace("e+0", "e").replace("e+", "e") for end in (self.low, self.high))
        if isinstance(self.high, int):
            high = str(self.high)
        span = f"above {low}, up to {high}" if self.above_low else f"from {low} to {high}"
        return f"a {'whole ' * self.whole}number {span}{', or inf' * self.infinite}"

    def _refusal(self, value: object) -> ValueError:
        return ValueError(f"{self.name} must be {self.allowed}; got {quote(value)}.")
