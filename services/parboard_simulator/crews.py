"""Who is with which unit as a scenario unfolds, so that packs do what their wearers are said to do."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches

from msgspec.structs import replace

from parboard.messages import commands
from parboard.rules.unit_names import UnitNames
from parboard_simulator import steps
from parboard_simulator.scenario import ScenarioError


def suggestion(said: str, known: Iterable[str]) -> str:
    nearest = get_close_matches(said, list(known), n=3)
    return f" Did you mean {' or '.join(nearest)}?" if nearest else ""


class Crews:
    def __init__(self, wearers: set[str], aliases: Mapping[str, str]) -> None:
        self._wearers = wearers
        self._unit_names = UnitNames(aliases)
        self._units: dict[str, str] = {}  # each spelling's key, and how it was first written
        self._unit_of: dict[str, str] = {}
        self._names: dict[str, str] = {}
        self._lost: set[str] = set()
        # A unit checked in by name alone brings a riding list that a scenario cannot see.
        self._has_strangers = False

    def members_of(self, unit: str, agency: str | None = None) -> list[str]:
        key = self._known(unit, agency)
        return [member for member, riding in self._unit_of.items() if riding == key]

    def wearers_in(self, step: steps.PackStep) -> list[str]:
        if [step.member, step.members, step.unit].count(None) != 2:
            raise ScenarioError("give exactly one of `member`, `members` and `unit`.")
        if step.unit:
            if not (wearers := [member for member in self.members_of(step.unit) if member in self._wearers]):
                raise ScenarioError(f"`unit`: nobody in {step.unit} has a pack. Give its crew `packs = true`.")
            return wearers
        wearers = self._ids("member", [step.member]) if step.member else self._ids("members", step.members or [])
        for member in wearers:
            if member not in self._wearers:
                raise ScenarioError(f"`member`: {member} has no pack. Give their crew `packs = true`.")
        return wearers

    def check(self, step: steps.AlertStep) -> None:
        if step.member:
            self._ids("member", [step.member])
        if step.unit:
            self._known(step.unit, None)

    def follow(self, command: commands.Command) -> list[steps.PackStep]:
        """Checks the names in a command, notes who has moved, and returns what packs do as a result."""
        if isinstance(command, commands.CheckIn):
            return self._each(steps.PackOn(), self._check_in(command))
        if isinstance(command, commands.DispatchUnit):
            self._add_unit(command.unit, command.agency)
        if isinstance(command, commands.DeclareMayday):
            # A mayday may name anyone, or nobody.
            self._lost.add(self._names.get(command.member or "", ""))
            return []

        crew = self.members_of(command.unit, command.agency) if isinstance(command, commands.UnitCommand) else []
        named = self._ids("members", getattr(command, "members", None) or [])
        if member := getattr(command, "member", None):
            named = self._ids("member", [member])
        match command:
            case commands.Enter(on_air=True) | commands.DeployRescueTeam():
                return self._each(steps.OnAir(), named or crew)
            case commands.Exit():
                return self._each(steps.OffAir(), named or [member for member in crew if member not in self._lost])
            case commands.ChangeCylinder():
                return self._each(steps.SwapCylinder(), named)
            case commands.Release():
                self._unit_of |= dict.fromkeys(named or crew, "")
                return self._each(steps.PackOff(), named or crew)
            case commands.MoveMember():
                self._unit_of |= dict.fromkeys(named, self._known(command.unit, command.agency))
            case commands.SplitUnit():
                whole = self._known(command.unit, command.agency).partition("/")[0]
                teams = (f"{whole}/{letter}" for letter in "bcdefghijklmnopqrstuvwxy")
                team = next((team for team in teams if team not in self._unit_of.values()), f"{whole}/z")
                self._units[team] = f"{self._units[whole]}/{team[-1].upper()}"
                self._unit_of |= dict.fromkeys(named, team)
            case commands.RejoinUnit():
                whole = self._known(command.unit, command.agency).partition("/")[0]
                self._unit_of |= {member: whole for member, key in self._unit_of.items() if key.startswith(f"{whole}/")}
            case commands.ReportMissing():
                self._lost.update(named)
            case commands.AnswerPar():
                self._lost.update(self._ids("missing", command.missing))
            case commands.LocateMember():
                self._lost.difference_update(named)
        return []

    def _check_in(self, command: commands.CheckIn) -> list[str]:
        key = self._add_unit(command.unit, command.agency) if command.unit else ""
        self._has_strangers |= command.members is None or any(not entry.id for entry in command.members)
        arrivals = []
        for entry in command.members or []:
            member = entry.id or entry.name or ""
            self._names |= {entry.name or member: member, member: member}
            arrivals.append(member)
        arrivals += [f"{key} head {number}" for number in range(len(arrivals), command.head_count or 0)]
        self._unit_of |= dict.fromkeys(arrivals, key)
        return arrivals

    def _key(self, unit: str, agency: str | None) -> str:
        key = self._unit_names.key(unit).removesuffix("/a")
        return f"{agency.casefold()}:{key}" if agency else key

    def _add_unit(self, unit: str, agency: str | None) -> str:
        key = self._key(unit, agency)
        self._units.setdefault(key, unit)
        return key

    def _known(self, unit: str, agency: str | None) -> str:
        key = self._key(unit, agency)
        # A partner's unit needs its agency named only when two units share a name.
        for known in (key, *(known for known in self._units if known.endswith(f":{key}"))):
            if known in self._units:
                return known
        raise ScenarioError(f"`unit`: {unit} has not arrived by then.{suggestion(unit, self._units.values())}")

    def _ids(self, key: str, said: list[str]) -> list[str]:
        for member in said:
            if member not in self._names and not self._has_strangers:
                raise ScenarioError(f"`{key}`: {member} has not arrived by then.{suggestion(member, self._names)}")
        return [self._names.get(member, member) for member in said]

    def _each(self, step: steps.PackStep, members: list[str]) -> list[steps.PackStep]:
        return [replace(step, member=member) for member in members if member in self._wearers]
