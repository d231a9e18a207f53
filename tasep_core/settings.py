"""Settings, and the two forms in which they are kept: JSON files and links."""

import json
import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlencode

from .files import PathLike, decode_text
from .parameters import RANGES, SEED, Parameters
from .ranges import Range, format_number, quote
from .starts import check_start
from .version import __version__

FORMAT_VERSION = 1
MAX_FILE_BYTES = 65_536
MAX_LINK_LENGTH = 2_000
NAMES = (*RANGES, "seed", "start")

_FILE_KEYS = ("version", "parameters", "seed", "start", "tasep_lab_version")
_SYMBOLS = {"α0": "alpha0", "β": "beta", "t\u0304": "tbar"}


@dataclass(frozen=True)
class Settings:
    """All that is needed to repeat a run. A seed or start of None leaves the choice to the program."""

    parameters: Parameters = field(default_factory=Parameters)
    seed: int | None = None
    start: str | None = None

    def __post_init__(self) -> None:
        if self.seed is not None:
            object.__setattr__(self, "seed", SEED.check(self.seed))
        if self.start is not None:
            object.__setattr__(self, "start", check_start(self.start))

    def updated(self, values: Mapping[str, object]) -> "Settings":
        """A copy with some of the parameters, the seed and the start replaced by typed or plain values."""
        changes = {match_name(key, NAMES): value for key, value in values.items()}
        seed: Any = changes.pop("seed", self.seed)
        start: Any = changes.pop("start", self.start)
        numbers: Any = {name: RANGES[name].parse(value) for name, value in changes.items()}
        seed = None if seed is None else SEED.parse(seed)
        return Settings(replace(self.parameters, **numbers), seed, start)

    def to_json(self) -> str:
        """The text of a settings file."""
        content = {"version": FORMAT_VERSION, "parameters": parameters_as_json(self.parameters)}
        content |= {"seed": self.seed, "start": self.start, "tasep_lab_version": __version__}
        return json.dumps({key: value for key, value in content.items() if value is not None}, indent=2) + "\n"

    def to_query(self) -> str:
        """The part of a link after the question mark. It names every parameter, so defaults may change."""
        values = {name: format_number(value) for name, value in asdict(self.parameters).items()}
        values |= {name: str(getattr(self, name)) for name in ("seed", "start") if getattr(self, name) is not None}
        return urlencode(values | {"version": FORMAT_VERSION})


def parameters_as_json(parameters: Parameters) -> dict[str, float | str]:
    """The parameters in strict JSON, which has no infinity."""
    return {name: "inf" if math.isinf(value) else value for name, value in asdict(parameters).items()}


def match_name(key: str, names: Collection[str]) -> str:
    """The one of `names` that `key` spells, in any letter case and with or without separators."""

    def plain(text: str) -> str:
        text = re.sub(r"[\s_\-\u200b\ufeff]", "", unicodedata.normalize("NFKC", text[:100]).casefold())
        return _SYMBOLS.get(text, text)

    for name in names:
        if plain(name) == plain(key):
            return name
    raise ValueError(f"Unknown key {quote(key)}; the keys are {', '.join(names)}.")


def load_settings(path: PathLike) -> Settings:
    """Read a settings file. Whatever is wrong with it raises a ValueError that says what."""
    try:
        with Path(path).expanduser().open("rb") as file:
            return read_settings(file.read(MAX_FILE_BYTES + 1))
    except OSError as error:
        raise ValueError(f"Cannot read {path}: {error.strerror}.") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def read_settings(data: bytes) -> Settings:
    """Read the content of a settings file. What it leaves out takes its default."""
    if len(data) > MAX_FILE_BYTES:
        raise ValueError(f"A settings file must be at most {MAX_FILE_BYTES // 1024} KiB; this one is larger.")
    text = decode_text(data).replace("\xa0", " ")
    if not text.strip():
        raise ValueError("The settings file is empty.")
    try:
        # Numbers stay as written, for the one reader of numbers; objects stay pairs, to show repeats.
        content = json.loads(text, object_pairs_hook=tuple, parse_int=str, parse_constant=str, parse_float=_float)
    except json.JSONDecodeError as error:
        found = quote(text[error.pos :].partition("\n")[0]) if text[error.pos :].strip() else "the end of the file"
        raise ValueError(
            f"This is not JSON at line {error.lineno}, which has {found}. JSON takes straight quotes, no comments, "
            "no comma before a closing brace, and quotes around values such as 0,04."
        ) from None
    except RecursionError:
        raise ValueError("This is not a settings file: it nests too deeply.") from None
    top = _members(content, _FILE_KEYS, "A settings file", ' Rates and sizes go inside "parameters": {…}.')
    _check_version(top.get("version", FORMAT_VERSION))
    values = _members(top.get("parameters", ()), RANGES, '"parameters"')
    return Settings().updated(values | {key: top[key] for key in ("seed", "start") if key in top})


def read_query(query: str, base: Settings) -> tuple[Settings, list[str]]:
    """Apply what is good in a link's query to `base`. Return the result and a message per thing left out."""
    if len(query) > MAX_LINK_LENGTH:
        return base, [f"A link's settings must be at most {MAX_LINK_LENGTH} characters; got {len(query)}."]
    values: dict[str, str] = {}
    problems = []
    for key, text in parse_qsl(query.replace("e+", "e%2B").replace("E+", "e%2B"), keep_blank_values=True):
        try:
            name = match_name(key, (*NAMES, "version"))
            if values.get(name, text) != text:
                raise ValueError(f"{name} is given twice, as {quote(values[name])} and {quote(text)}.")
            if name == "version":
                _check_version(text)
            else:
                Settings(Parameters(L=2)).updated({name: text})
                values[name] = text
        except ValueError as error:
            problems.append(str(error))
    try:
        return base.updated(values), problems
    except ValueError as error:  # L and M are each allowed, but not together
        return base.updated({k: v for k, v in values.items() if k not in ("L", "M")}), [*problems, str(error)]


def _float(text: str) -> float | str:
    """A JSON fraction; one that overflows, or may be a count with a thousands point, stays text."""
    return text if math.isinf(float(text)) or re.fullmatch(r"\d+\.\d{3}", text) else float(text)


def _members(content: object, names: Collection[str], what: str, hint: str = "") -> dict[str, Any]:
    if not isinstance(content, tuple):
        raise ValueError(f"{what} must be a JSON object, in braces; got {quote(content)}.")
    pairs: Iterable[tuple[str, Any]] = content
    members: dict[str, Any] = {}
    for key, value in pairs:
        try:
            name = match_name(key, names)
        except ValueError as error:
            raise ValueError(f"{error}{hint}") from None
        if members.setdefault(name, value) != value:
            raise ValueError(f"{name} is given twice, as {quote(members[name])} and {quote(value)}.")
    return members


def _check_version(version: object) -> None:
    if Range("version", 1, 1e9, whole=True).parse(version) > FORMAT_VERSION:
        raise ValueError(
            f"These settings have format version {version}, and this TASEP Lab reads up to {FORMAT_VERSION}: "
            "upgrade it."
        )
