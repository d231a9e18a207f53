"""The lessons that a page offers, by their names in a link."""

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from ...experiment.limits import NO_LIMITS, Limits
from .lesson import Lesson
from .reading import MAX_LESSON_BYTES, read_lesson

BUILT_IN_FOLDER = Path(__file__).with_name("built_in")
_MOST_FILES = 200


@cache
def built_in() -> Mapping[str, Lesson]:
    return read_folder(BUILT_IN_FOLDER, NO_LIMITS)


def with_folder(folder: Path | None, limits: Limits) -> Mapping[str, Lesson]:
    """A lecturer's lessons come first, and replace the built-in ones of the same name."""
    own = read_folder(folder, limits) if folder else {}
    return own | {name: lesson for name, lesson in built_in().items() if name not in own}


def read_folder(folder: Path, limits: Limits) -> dict[str, Lesson]:
    """Its TOML files, in the order of the numbers that their names begin with. A mistake raises a ValueError."""
    lessons: dict[str, Lesson] = {}
    try:
        paths = [path for path in folder.iterdir() if path.suffix.lower() == ".toml" and path.name[0] not in ".~"]
        if not 1 <= len(paths) <= _MOST_FILES:
            raise ValueError(f"{folder} must hold 1 to {_MOST_FILES} lessons that end in .toml; it has {len(paths)}.")
        for path in sorted(paths, key=_order):
            if (name := _name(path)) in lessons or name == "loaded":
                raise ValueError(f"{path}: its name in a link would be {name}, which is taken. Rename the file.")
            with path.open("rb") as file:
                lessons[name] = read_lesson(file.read(MAX_LESSON_BYTES + 1), str(path), limits)
    except OSError as error:
        raise ValueError(f"Cannot read {error.filename or folder}: {error.strerror}.") from None
    return lessons


def _name(path: Path) -> str:
    """ "fuel" for 3-fuel.toml."""
    return re.sub(r"^\d+-(?=.)", "", re.sub(r"[\W_]+", "-", path.stem.casefold()).strip("-")) or "lesson"


def _order(path: Path) -> list[str]:
    return [piece.zfill(12) if piece.isdigit() else piece for piece in re.split(r"(\d+)", path.stem.casefold())]
