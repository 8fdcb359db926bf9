"""A VICI Valco actuator as its serial port shows it. Serve it with `PtyWire`."""

import time

from acqd.instrument import Position
from acqd_drivers.valco_protocol import positions_of
from acqd_simulators.emulators.wire import Device


class ValcoActuator(Device):
    """Knows CP, NP and GO with a position, and ignores all else.

    `legacy` chooses the microelectric reply style. The wording of that style for two positions,
    and the answer to GO that `answers_moves` turns on, are unconfirmed.
    Set `at` to turn it by hand, and `jammed` to keep it from turning.
    """

    def __init__(
        self,
        positions: int,
        *,
        legacy: bool = False,
        id: str = "",
        move_s: float = 0.1,
        answers_moves: bool = False,
    ) -> None:
        self.positions = positions_of(positions)
        self.at = self.positions[0]
        self.jammed = False
        self.visited: list[Position] = []
        self._legacy = legacy
        self._id = id
        self._move_s = move_s
        self._answers_moves = answers_moves
        self._moving: tuple[float, Position] | None = None
        self._unread = b""

    def connected(self) -> None:
        self._unread = b""

    def receive(self, data: bytes) -> bytes:
        *lines, self._unread = (self._unread + data).split(b"\r")
        commands = (line.decode("ascii", "replace").strip() for line in lines)
        ours = (each.removeprefix(self._id) for each in commands if each.startswith(self._id))
        return "".join(map(self._answer, ours)).encode()

    def tick(self) -> bytes:
        if self._moving is None or time.monotonic() < self._moving[0]:
            return b""
        self.at, self._moving = self._moving[1], None
        self.visited.append(self.at)
        return self._answer("CP").encode() if self._answers_moves else b""

    def _answer(self, command: str) -> str:
        if command == "CP" and isinstance(self.at, str):
            return f'Position is "{self.at}"\r' if self._legacy else f"CP{self.at}\r"
        if command == "CP":
            return f"Position is  = {self.at}\r" if self._legacy else f"CP{self.at:02}\r"
        if command == "NP":
            count = len(self.positions)
            return f"NP = {count}\r" if self._legacy else f"NP{count:02}\r"
        if command.startswith("GO") and not self.jammed:
            target = int(command[2:]) if command[2:].isdigit() else command[2:]
            if target in self.positions and target != self.at:
                self._moving = time.monotonic() + self._move_s, target
        return ""
