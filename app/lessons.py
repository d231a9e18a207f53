"""The guided experiments. The tests hold each to what its text claims."""

from math import inf
from typing import NamedTuple

from tasep_core import Parameters


class Scene(NamedTuple):
    """A set-up. With a `start` it begins a new run; with `tour` it then sweeps β."""

    button: str
    parameters: Parameters
    speed: float
    start: str | None = None
    tour: bool = False


class Lesson(NamedTuple):
    """The first scene is shown with the question, and the others test the prediction."""

    title: str
    setting: str
    question: str
    choices: tuple[str, ...]
    answer: int
    scenes: tuple[Scene, ...]
    explanation: str


LESSONS = {
    "phases": Lesson(
        "The three plain phases",
        "Particles and fuel are unlimited, and particles hop at 1 s⁻¹. The entry is slow, so the lattice is "
        "sparse: its density is 0.2.",
        "Raise both end rates to 0.75 s⁻¹, then double them. What does the doubling do to the current?",
        ("It doubles it", "It raises it by about half", "Next to nothing"),
        2,
        (
            Scene("Slow entry", Parameters(0.2, 0.75, inf, inf), 1000, "empty"),
            Scene("Slow exit", Parameters(0.75, 0.2, inf, inf), 1000),
            Scene("Both ends at 0.75", Parameters(0.75, 0.75, inf, inf), 5000),
            Scene("Both ends at 1.5", Parameters(1.5, 1.5, inf, inf), 5000),
        ),
        "The slowest part sets the flow. A slow entry gives density 0.2 and a slow exit 0.8, with the same "
        "current, 0.16 s⁻¹. Once both ends are faster than half the hop rate, the lattice itself is the "
        "bottleneck: it is half full and carries 0.25 s⁻¹, whatever the ends do.",
    ),
    "pinning": Lesson(
        "A wandering wall, then a pinned one",
        "Entry and exit are equally slow. A wall divides a sparse stretch from a dense one, and it wanders "
        "over the whole lattice. Watch the plot of its position.",
        "Now allow only 340 particles, with a faster entry. What will the wall do?",
        ("Wander as before", "Stay near one place", "Leave the lattice"),
        1,
        (
            Scene("Unlimited particles", Parameters(0.2, 0.2, inf, inf), 100_000, "steady"),
            Scene("340 particles", Parameters(0.6, 0.2, 340, inf), 100_000),
        ),
        "The reservoir pins it near the middle. If the queue grows, the reservoir drains, entry slows and the "
        "queue shrinks again. The entry rate tunes itself to the exit rate, 0.2 s⁻¹, so the line α = β opens "
        "into a whole region of the phase plane.",
    ),
    "fuel": Lesson(
        "Running out of fuel",
        "Every hop empties one carrier, and at most 20 are refuelled per second. Particles enter at 0.02 s⁻¹ "
        "and the tank is nearly full.",
        "Triple the entry rate. What happens to the current?",
        ("It triples", "It only doubles", "It falls"),
        1,
        (
            Scene("Entry at 0.02", Parameters(0.02, 1, inf, 20), 10_000, "steady"),
            Scene("Entry at 0.06", Parameters(0.06, 1, inf, 20), 10_000),
        ),
        "Each particle takes 499 hops to cross, so 20 carriers a second move at most 0.04 particles a second. "
        "Ask for more and the tank drains to under a fifth, and hops slow until use matches supply. The "
        "current only doubles, while the density rises from 0.02 to about 0.34.",
    ),
    "turning": Lesson(
        "The wall that turns back",
        "A queue reaches back from the exit to a wall at x = 0.16. A faster exit shortens the queue: at "
        "β = 0.04 the wall has moved on to 0.26. But there the fuel is starting to run low.",
        "Which way does the wall move as β goes from 0.04 to 0.06?",
        ("On towards the exit", "Back towards the entry", "It stays where it is"),
        1,
        (
            Scene("β = 0.015", Parameters(0.1125, 0.015, 450, 20), 20_000, "steady"),
            Scene("β = 0.04", Parameters(0.1125, 0.04, 450, 20), 20_000),
            Scene("β = 0.06", Parameters(0.1125, 0.06, 450, 20), 20_000),
        ),
        "It turns back, to about x = 0.2. Short of fuel, particles hop slowly and the queue thins out, from "
        "density 0.95 to 0.66. That frees so many particles that entry outruns exit, and the queue must grow "
        "longer to take them up again.",
    ),
    "five": Lesson(
        "Five phases from one slider",
        "Particles and fuel are both limited, and the exit is slow. The point in the phase plane lies in the "
        "high-density phase.",
        "Raise β alone, to about 0.15 s⁻¹. How many times does the phase change?",
        ("Once", "Twice", "Four times"),
        2,
        (
            Scene("Slow exit", Parameters(0.08, 0.01, 600, 20), 2000, "steady"),
            Scene("Sweep β", Parameters(0.08, 0.01, 600, 20), 2000, tour=True),
        ),
        "Four times: high density, shock, high density again, shock again, low density. When fuel runs short, "
        "near β = 0.04, the queue thins and frees particles, which push the wall back out through the entry. "
        "It takes both limits. The squares on the cut are measured; a lattice of 500 sites "
        "rounds the transitions off.",
    ),
    "sharing": Lesson(
        "Several lattices on one pool",
        "One lattice with a limited pool of particles has a wall that is pinned near the middle.",
        "Now three lattices share a pool three times the size. Is each wall still pinned?",
        ("Yes, each near the middle", "No: each wanders, but their mean is pinned", "No, nor is their mean"),
        1,
        (
            Scene("One lattice", Parameters(0.6, 0.2, 340, inf), 20_000, "steady"),
            Scene("Three lattices", Parameters(0.6, 0.2, 1020, inf, M=3), 20_000, "steady"),
        ),
        "The reservoir feels only the total number of particles on the lattices. One queue can grow while "
        "another shrinks, so each wall wanders widely and their mean stays put. Switch between one lattice "
        "and the mean, beside the picture of the lattice, to see both.",
    ),
}
