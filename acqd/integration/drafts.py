"""Peaks whose baselines are being drawn."""

from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from acqd.trace import Array

Times = TypeVar("Times", float, Array)


class Node(NamedTuple):
    """A point that a baseline can pass through."""

    point: int
    time_s: float
    level: float


class Line(NamedTuple):
    time_s: float
    level: float
    gradient: float

    @classmethod
    def through(cls, a: Node, b: Node) -> "Line":
        run = b.time_s - a.time_s
        return cls(a.time_s, a.level, (b.level - a.level) / run if run else 0.0)

    def at(self, time_s: Times) -> Times:
        return self.level + self.gradient * (time_s - self.time_s)

    def below(self, node: Node) -> float:
        """How far the line passes beneath a node."""
        return node.level - self.level - self.gradient * (node.time_s - self.time_s)


@dataclass(slots=True)
class Draft:
    start: Node
    top: Node
    end: Node
    feet: tuple[Node, Node]  # where its own tangent touches, as if it stood alone
    reach: tuple[int, int]  # points where its own shape dies away
    own_height: float  # above that tangent
    core_s: float  # duration of its crest
    shoulder: bool = False  # it has no maximum of its own
    faint: bool = False  # one of its slopes stays within the threshold
    baseline: Line = field(default=Line(0.0, 0.0, 0.0))
    start_code: str = "V"
    end_code: str = "V"
    code: str | None = None  # replaces the two letters
    riders: list["Draft"] = field(default_factory=list)
    marks: tuple[str, ...] = ()

    @property
    def height(self) -> float:
        return self.baseline.below(self.top)

    def absorb(self, other: "Draft") -> None:
        """Take in a neighbour on either side."""
        if other.start < self.start:
            self.start, self.start_code = other.start, other.start_code
        if other.end > self.end:
            self.end, self.end_code = other.end, other.end_code
        self.reach = min(self.reach[0], other.reach[0]), max(self.reach[1], other.reach[1])
        self.feet = min(self.feet[0], other.feet[0]), max(self.feet[1], other.feet[1])
        self.shoulder = self.shoulder and other.shoulder
        self.faint = self.faint and other.faint
        self.mark(*other.marks)

    def mark(self, *marks: str) -> None:
        self.marks += tuple(mark for mark in marks if mark not in self.marks)
