"""Reads a scenario's TOML file into timed cues, and finds every mistake that can be found without playing it."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

import msgspec
from msgspec import Meta, Struct
from msgspec.structs import asdict, replace

from parboard import profiles
from parboard.cylinders import rating_of
from parboard.messages import commands
from parboard.messages.fields import CylinderName, HeadCount, Input, Name, Psi, Text
from parboard.messages.people import Certifications, MemberRole, Passport
from parboard.messages.policy import Policy
from parboard.messages.requests import Refusal
from parboard.toml_file import UnreadableToml, read_text
from parboard_simulator import steps
from parboard_simulator.crews import Crews, suggestion
from parboard_simulator.cylinder import WATER_L
from parboard_simulator.scenario import Cue, IncidentDetails, Scenario, ScenarioError, Wearer, clock_text

SHIPPED = Path(__file__).with_name("scenarios")
MAX_PACKS = 200

_STEP_TYPES: dict[str, type[Struct]] = {
    str(step.__struct_config__.tag): step for step in (*get_args(commands.AnyCommand), *steps.SIMULATOR_STEPS)
}
_Table = dict[str, Any]
_S = TypeVar("_S", bound=Struct)


class _File(Input):
    incident: IncidentDetails
    summary: Name | None = None
    now: Any = "00:00"
    policy: _Table = {}
    crew: Annotated[list[_Table], Meta(max_length=200)] = []
    step: Annotated[list[_Table], Meta(max_length=5000)] = []


class _Member(Input):
    id: Name
    name: Name | None = None
    rank: Name | None = None
    agency: Name | None = None
    role: MemberRole | None = None
    interior: bool | None = None
    certifications: Certifications | None = None


class _Crew(Input):
    unit: Name
    arrives: Any = "00:00"
    agency: Name | None = None
    members: Annotated[list[_Member], Meta(min_length=1, max_length=100)] | None = None
    head_count: HeadCount | None = None
    passport: Passport | None = None
    packs: bool = False
    cylinder: CylinderName | None = None
    pressure_psi: Psi | None = None
    work_l_per_min: steps.WorkRate = 80


class _Step(Input):
    at: Any
    do: Name | None = None
    say: Text | None = None
    refused: Name | None = None


def shipped_names() -> list[str]:
    return sorted(path.stem for path in SHIPPED.glob("*.toml"))


def load_scenario(name_or_path: str) -> Scenario:
    names = shipped_names()
    path = SHIPPED / f"{name_or_path}.toml" if name_or_path in names else Path(name_or_path)
    with _within(name_or_path):
        if not path.exists():
            raise ScenarioError(f"there is no such file, and the shipped scenarios are {', '.join(names)}.")
        try:
            return parse_scenario(read_text(path))
        except UnreadableToml as error:
            raise ScenarioError(f"{error}.") from None


def parse_scenario(text: str) -> Scenario:
    try:
        file = _convert(tomllib.loads(text), _File)
    except (ValueError, RecursionError) as error:
        raise ScenarioError(f"this is not TOML: {error}. Text and times go in straight quotes.") from None
    now_s = _clock_s("now", file.now)
    with _within("[policy]"):
        try:
            policy = profiles.resolve(file.policy)
        except Refusal as refusal:
            raise ScenarioError(refusal.detail) from None

    wearers, arrivals = _read_crews(file.crew, policy)
    written = sorted([*arrivals, *_read_steps(file.step)], key=lambda pair: pair[0].at_s)
    crews = Crews({wearer.member for wearer in wearers}, policy.unit_aliases)
    cues: list[Cue] = []
    for cue, step in written:
        with _within(cue.place):
            if isinstance(step, steps.AlertStep) and cue.at_s < now_s:
                raise ScenarioError(f"`at`: alerts are watched from `now`, so this must be {file.now} or later.")
            cues += _expand(cue, step, crews)
    cues.sort(key=lambda cue: cue.at_s)
    return Scenario(file.summary or file.incident.name, file.incident, file.policy, now_s, wearers, cues)


def _read_crews(tables: list[_Table], policy: Policy) -> tuple[list[Wearer], list[tuple[Cue, Struct | None]]]:
    wearers: list[Wearer] = []
    arrivals: list[tuple[Cue, Struct | None]] = []
    ids: set[str] = set()
    for number, table in enumerate(tables, 1):
        place = f"crew {number} ({table.get('unit', 'no unit')})"
        with _within(place):
            crew = _convert(table, _Crew)
            for member in crew.members or []:
                if member.id in ids:
                    raise ScenarioError(f"`members`: two people have the id {member.id}.")
                ids.add(member.id)
            if crew.packs:
                wearers += _wearers(crew, policy, first_pack=len(wearers) + 1)
            entries = [commands.CrewEntry(**asdict(member), cylinder=crew.cylinder) for member in crew.members or []]
            check_in = commands.CheckIn(
                unit=crew.unit,
                agency=crew.agency,
                members=entries or None,
                head_count=crew.head_count,
                passport=crew.passport,
            )
            arrivals.append((Cue(_clock_s("arrives", crew.arrives), place, None), check_in))
    return wearers, arrivals


def _wearers(crew: _Crew, policy: Policy, first_pack: int) -> list[Wearer]:
    if not crew.members:
        raise ScenarioError("`packs` needs `members` to wear them.")
    if first_pack + len(crew.members) - 1 > MAX_PACKS:
        raise ScenarioError(f"`packs`: a scenario may have at most {MAX_PACKS}.")
    sizes = WATER_L | {name: size.water_l for name, size in policy.cylinders.items()}
    cylinder = crew.cylinder or policy.default_cylinder
    if cylinder not in sizes:
        raise ScenarioError(f"`cylinder` must be one of {', '.join(sizes)}, or be described under [policy.cylinders].")
    full_psi = rating_of(cylinder).psi
    start_psi = full_psi if crew.pressure_psi is None else crew.pressure_psi
    return [
        Wearer(member.id, f"{number:02}", cylinder, sizes[cylinder], full_psi, start_psi, crew.work_l_per_min)
        for number, member in enumerate(crew.members, first_pack)
    ]


def _read_steps(tables: list[_Table]) -> Iterator[tuple[Cue, Struct | None]]:
    previous_s = 0.0
    for number, table in enumerate(tables, 1):
        place = f"step {number} (at {table['at']})" if "at" in table else f"step {number}"
        with _within(place):
            details = {key: value for key, value in table.items() if key not in _Step.__struct_fields__}
            step = _convert({key: value for key, value in table.items() if key not in details}, _Step)
            at_s = _clock_s("at", step.at)
            if at_s < previous_s:
                raise ScenarioError(f"`at` is earlier than the step before it, at {clock_text(previous_s)}.")
            previous_s = at_s
            action = _read_action(step, details)
        yield Cue(at_s, place, None, step.say, step.refused), action


def _read_action(step: _Step, details: _Table) -> Struct | None:
    if step.do is None:
        if details or step.refused or not step.say:
            raise ScenarioError("`do` is missing. Only a step with nothing but `at` and `say` can go without.")
        return None
    if step.do not in _STEP_TYPES:
        raise ScenarioError(f"`do`: there is no step called {step.do}.{suggestion(step.do, _STEP_TYPES)}")
    if "id" in details:
        raise ScenarioError("`id` is not allowed: the simulator gives each command its own.")
    action = _convert(details, _STEP_TYPES[step.do])
    if step.refused and not isinstance(action, commands.Command):
        raise ScenarioError(f"`refused` is for commands to the board, and {step.do} is not one.")
    return action


def _expand(cue: Cue, step: Struct | None, crews: Crews) -> list[Cue]:
    """The cues that one written step stands for."""
    narration = [Cue(cue.at_s, cue.place, None, cue.say)] if cue.say else []
    match step:
        case commands.Command():
            effects = [] if cue.refused else crews.follow(step)
            return [
                Cue(cue.at_s, cue.place, step, cue.say, cue.refused),
                *(Cue(cue.at_s, cue.place, effect) for effect in effects),
            ]
        case steps.PackStep():
            each = (replace(step, member=member, members=None, unit=None) for member in crews.wearers_in(step))
            return [*narration, *(Cue(cue.at_s, cue.place, one) for one in each)]
        case steps.AnswerRoll():
            for turn, unit in enumerate(step.units):
                if not (count := len(crews.members_of(unit))):
                    raise ScenarioError(f"`units`: the scenario lists nobody in {unit}, so use answer_par.")
                answer = commands.AnswerPar(unit=unit, count=count)
                narration.append(
                    Cue(cue.at_s + turn * step.every_s, cue.place, answer, f"{unit} has PAR with {count}.")
                )
        case steps.AlertStep():
            crews.check(step)
            return [Cue(cue.at_s, cue.place, step, cue.say)]
    return narration


def _clock_s(key: str, value: object) -> float:
    match = re.fullmatch(r"([0-9]{1,3}):([0-5][0-9])", value.strip()) if isinstance(value, str) else None
    if match is None:
        raise ScenarioError(f'`{key}` must be minutes and seconds in quotes, such as "04:30", not {value}.')
    return int(match[1]) * 60.0 + int(match[2])


def _convert(table: _Table, kind: type[_S]) -> _S:
    keys = [key for key in kind.__struct_fields__ if key not in ("id", "at")]
    for key in table:
        if key not in kind.__struct_fields__:
            raise ScenarioError(f"`{key}` is not a key here.{suggestion(key, keys)} The keys are {', '.join(keys)}.")
    try:
        return msgspec.convert(table, kind)
    except msgspec.ValidationError as error:
        problem, _, path = str(error).partition(" - at `$.")
        problem = problem.replace("Object missing required field", "give").replace("Object contains", "there is an")
        key = path.rstrip("`")
        if "matching regex" in problem:
            problem = 'must be like "4500/45"' if key.endswith("cylinder") else "is blank, or has a line break or a tab"
        if problem.startswith("Invalid enum value") and key in keys:
            choices = next(get_args(field.type) for field in msgspec.structs.fields(kind) if field.name == key)
            if all(isinstance(choice, str) for choice in choices):
                problem = f"{table[key]} is not one of {', '.join(choices)}"
        raise ScenarioError(f"`{key}`: {problem}." if key else f"{problem}.") from None


@contextmanager
def _within(place: str) -> Iterator[None]:
    try:
        yield
    except ScenarioError as error:
        raise ScenarioError(f"{place}: {error}") from None
