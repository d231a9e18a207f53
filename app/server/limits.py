"""What a server allows each visitor."""

from dataclasses import dataclass, fields

from tasep_core import Parameters
from tasep_core.parameters import MAX_SITES
from tasep_core.ranges import Range

MAP_SIDES = (8, 16, 32, 64, 128)
_MAX_LATTICES = 100  # the page keeps a history of each

LIMIT_RANGES = {
    "max_visitors": Range("max_visitors", 1, 10_000, whole=True),
    "max_sites": Range("max_sites", 2, MAX_SITES, whole=True),
    "max_map_side": Range("max_map_side", MAP_SIDES[0], MAP_SIDES[-1], whole=True),
}


@dataclass(frozen=True)
class Limits:
    max_visitors: int = 60
    max_sites: int = 20_000
    max_map_side: int = 64

    def __post_init__(self) -> None:
        for field in fields(self):
            LIMIT_RANGES[field.name].check(getattr(self, field.name))

    @property
    def map_sides(self) -> list[int]:
        return [side for side in MAP_SIDES if side <= self.max_map_side]

    def check(self, parameters: Parameters) -> None:
        L, M = parameters.L, parameters.M
        if self.max_sites < L * M:
            raise ValueError(
                f"Sorry, on this server L × M must be at most {self.max_sites} sites; got L = {L}, M = {M}."
            )
        if M > _MAX_LATTICES:
            raise ValueError(f"Sorry, on this page M must be from 1 to {_MAX_LATTICES}; got {M}.")

    def check_map_side(self, value: object) -> int:
        side = int(Range("The map's side", 1, 1e9, whole=True).parse(value))
        if side not in self.map_sides:
            raise ValueError(f"Sorry, on this server a map's side must be one of {self.map_sides}; got {side}.")
        return side
