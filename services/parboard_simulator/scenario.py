"""A scenario once read: what happens and when, with no trace of how it will be played."""

from dataclasses import dataclass
from typing import Any

from parboard.messages.commands import Command
from parboard.messages.fields import CylinderName, Input, Name
from parboard_simulator.steps import AlertStep, Expect, PackStep

Action = Command | PackStep | AlertStep


class ScenarioError(Exception):
    """Says where in the file, and what to change."""


class IncidentDetails(Input):
    name: Name
    address: Name | None = None
    kind: Name | None = None


@dataclass(frozen=True)
class Wearer:
    """A member with a simulated pack."""

    member: str
    pack: str
    cylinder: CylinderName
    water_l: float
    full_psi: float
    start_psi: float
    work_l_per_min: float


@dataclass(frozen=True)
class Cue:
    """One thing, at `at_s` on the incident clock. With no action it is only narration."""

    at_s: float
    place: str  # where the file says so, such as "step 4 (at 02:10)"
    action: Action | None
    say: str | None = None
    refused: str | None = None  # the code with which the command should be refused


@dataclass(frozen=True)
class Scenario:
    summary: str
    incident: IncidentDetails
    policy: dict[str, Any]
    now_s: float
    wearers: list[Wearer]
    cues: list[Cue]  # in time order

    @property
    def commands(self) -> list[tuple[float, Command]]:
        """What the board is told and when, less the orders that are meant to be refused."""
        return [(cue.at_s, cue.action) for cue in self.cues if isinstance(cue.action, Command) and not cue.refused]

    @property
    def expectations(self) -> list[tuple[float, Expect]]:
        return [(cue.at_s, cue.action) for cue in self.cues if isinstance(cue.action, Expect)]

    @property
    def end_s(self) -> float:
        return max([self.now_s, *(cue.at_s for cue in self.cues)])


def clock_text(at_s: float) -> str:
    minutes, seconds = divmod(int(at_s), 60)
    return f"{minutes:02}:{seconds:02}"
