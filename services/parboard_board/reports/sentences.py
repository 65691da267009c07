"""Each event of the log in plain words."""

from collections.abc import Iterable

from parboard.messages import events as e
from parboard.messages.commands import ChecklistStep
from parboard.messages.settings import PressureUnit
from parboard.pressure import pressure_text
from parboard.rules.log import IncidentLog
from parboard.rules.wording import division_called
from parboard_board.reports.moments import duration

CHECKLIST: dict[ChecklistStep, str] = {
    "next_alarm": "Next alarm called",
    "par": "PAR called",
    "safety_go_ahead": "Safety officer's go-ahead",
    "rescue_team_deployed": "Rescue team deployed",
    "second_team": "Second rescue team standing by",
    "strategy": "Strategy reviewed",
}
TRIGGERS: dict[e.ParTrigger, str] = {
    "timer": "the timer",
    "order": "an order",
    "mayday": "a mayday",
    "member_missing": "a missing member",
    "unit_not_responding": "a unit that was not responding",
    "defensive": "the change to defensive",
    "hazard": "a hazard",
    "evacuation": "an evacuation",
    "all_clear": "the all clear",
    "under_control": "the fire coming under control",
}
_DEADLINES: dict[e.DeadlineKind, str] = {
    "timed_par": "A timed PAR fell due.",
    "duration_check": "A duration check fell due.",
    "par_overdue": "The PAR became overdue.",
    "unit_not_responding": "{unit} was marked as not responding.",
    "unit_missing": "{unit} was marked as missing.",
    "transit_overdue": "{unit} had not confirmed its arrival in time.",
    "role_unfilled": "The time to name an accountability officer ran out.",
    "evacuation_unconfirmed": "The time to confirm the evacuation ran out.",
}


def words(code: str) -> str:
    return code.replace("_", " ")


def _said(main: str, **details: object) -> str:
    """A sentence, with whichever details were given in brackets."""
    given = "; ".join(f"{words(label)}: {value}" for label, value in details.items() if value not in (None, ""))
    return f"{main} ({given})." if given else f"{main}."


class Narrator:
    def __init__(self, log: IncidentLog, pressure_unit: PressureUnit = "psi") -> None:
        self._pressure_unit = pressure_unit
        self._incident = log.incident
        # Struck entries are told too, and may name people whom the state has never heard of.
        events = [event for commit in log.commits for event in commit.events]
        self._names = {each.person.id: each.person.name for each in events if isinstance(each, e.MemberCheckedIn)}
        self._names |= {member.id: member.person.name for member in log.incident.members.values()}
        self._stand_ins = {
            each.stand_in: f"{each.name} of {each.unit}" for each in events if isinstance(each, e.StandInAdded)
        }

    def pressure(self, pressure_psi: float) -> str:
        return pressure_text(pressure_psi, self._pressure_unit)

    def name(self, member: str | None) -> str:
        return self._names.get(member or "", member or "")

    def names(self, members: Iterable[str]) -> str:
        return ", ".join(map(self.name, members))

    def tell(self, event: e.Event) -> str | None:
        """None for a stroke of the sketch, which has no words."""
        return (
            self._crews(event) or self._air(event) or self._roll(event) or self._danger(event) or self._command(event)
        )

    def _division(self, division: str | None) -> str | None:
        return division_called(self._incident.policy, division) if division else None

    def _crews(self, event: e.Event) -> str | None:
        match event:
            case e.UnitDispatched():
                return _said(f"{event.unit} was dispatched", agency=event.agency)
            case e.UnitCheckedIn():
                return _said(f"{event.unit} checked in", agency=event.agency, split_from=event.team_of)
            case e.MemberCheckedIn():
                return _said(f"{event.person.name} joined {event.unit}", counted_before_as=self.name(event.replaces))
            case e.MemberMoved():
                return f"{self.name(event.member)} moved to {event.unit}."
            case e.MembersReleased():
                return f"Taken off the board: {self.names(event.members)}."
            case e.UnitReleased():
                return f"{event.unit} was released."
            case e.TeamRejoined():
                return f"{event.team} rejoined {event.unit}."
            case e.UnitAssigned():
                did = {"assigned": "was assigned", "transit": "set off"}.get(event.place, f"went to {event.place}")
                if event.rescue:
                    did = f"was {words(event.rescue)} as the {self._incident.policy.rescue_team_name}"
                place = ", ".join(filter(None, (self._division(event.division), event.location)))
                zone = " in the hazard zone" if event.hazard_zone else ""
                return _said(f"{event.unit} {did}{zone}", task=event.task, place=place)
            case e.ArrivalConfirmed():
                return f"{event.unit} confirmed its arrival."
            case e.Entered():
                how = "on air" if event.on_air else "not on air"
                how += ", bypassing entry control" if event.bypassed_entry_control else ""
                return _said(f"{event.unit} went in {how}: {self.names(event.members)}", entry_point=event.entry_point)
            case e.Exited():
                return _said(f"{event.unit} came out: {self.names(event.members)}", entry_point=event.entry_point)
            case e.LocationRequested():
                return f"{event.unit} was asked for its location."
            case e.LocationReported():
                return _said(f"{event.unit} gave its location", place=event.location, task=event.task)
            case e.ConditionsReported():
                return _said(
                    f"{event.unit} reported", conditions=event.conditions, actions=event.actions, needs=event.needs
                )
            case e.MarkerPlaced():
                return _said(f"{event.unit} was marked on the site plan", floor=event.floor)
        return None

    def _air(self, event: e.Event) -> str | None:
        match event:
            case e.DistrictInvited():
                return f"{event.agency} was invited to give mutual aid."
            case e.InvitationWithdrawn():
                return f"The invitation to {event.agency} was withdrawn."
            case e.StationAttached():
                return f"Base station {event.station} was attached."
            case e.StationDetached():
                return f"Base station {event.station} was detached."
            case e.PackAssigned():
                return _said(f"{self.name(event.member)} took pack {event.pack}", cylinder=event.cylinder)
            case e.PackUnassigned():
                return f"Pack {event.pack} was taken off."
            case e.AirReported():
                return f"{self.name(event.member)} reported {self.pressure(event.pressure_psi)}."
            case e.CylindersChanged():
                return _said(f"{self.names(event.members)} changed cylinder", size=event.cylinder)
            case e.StandInAdded():
                return f"{event.name} of {event.unit} was added as a stand-in, at {self.pressure(event.pressure_psi)}."
            case e.StandInAdjusted():
                return (
                    f"The pressure of {self._stand_ins[event.stand_in]} was set to {self.pressure(event.pressure_psi)}."
                )
            case e.StandInRemoved():
                return f"{self._stand_ins[event.stand_in]} was removed as a stand-in."
        return None

    def _roll(self, event: e.Event) -> str | None:
        match event:
            case e.ParOpened():
                whom = "everyone" if event.everyone else self._division(event.division) or ", ".join(event.units)
                return _said(f"A PAR of {whom} was prompted by {TRIGGERS[event.trigger]}", ordered_by=event.ordered_by)
            case e.UnitsJoinedPar():
                return f"{', '.join(event.units)} joined the PAR."
            case e.UnitCalled():
                return f"{event.unit} was called by radio."
            case e.ParAnswered():
                count = f"{event.unit} counted {event.count} of {event.expected}"
                return _said(count, outside=event.outside, answered_by=event.answered_by)
            case e.DivisionParCompleted():
                return f"{self._division(event.division)} completed its PAR."
            case e.ParCompleted():
                return f"The PAR was completed in {duration(event.duration_s)}."
            case e.DeadlinePassed():
                return _DEADLINES[event.kind].format(unit=event.unit)
            case e.TimerSet():
                timer = "PAR" if event.timer == "par" else words(event.timer)
                return f"The {timer} timer was {'restarted' if event.running else 'stopped'}."
            case e.AccountabilityExtended():
                return _said("Accountability was extended", reason=event.reason)
        return None

    def _danger(self, event: e.Event) -> str | None:
        match event:
            case e.MembersMissing():
                who = self.names(event.members) or f"{event.unnamed} from among {self.names(event.candidates)}"
                return _said(f"MISSING from {event.unit}: {who}", last_known=event.location)
            case e.MemberLocated():
                ending = f", which ended {words(', '.join(event.maydays)).replace('-', ' ')}" if event.maydays else ""
                return _said(f"{self.name(event.member)} was found{ending}", place=event.location)
            case e.MaydayDeclared():
                did = "was updated" if isinstance(event, e.MaydayUpdated) else "was declared"
                return _said(
                    f"{event.mayday.upper().replace('-', ' ')} {did}",
                    member=self.name(event.member),
                    unit=event.unit,
                    heard_as=event.heard_as,
                    place=event.location,
                    air=None if event.pressure_psi is None else self.pressure(event.pressure_psi),
                    needs=event.needs,
                )
            case e.ChecklistTicked():
                return f"{CHECKLIST[event.step]}, for {event.mayday.replace('-', ' ')}."
            case e.EvacuationOrdered():
                return f"EVACUATION ordered for {'everyone' if event.everyone else self.names(event.members)}."
            case e.EvacuationAnswered():
                return f"{self.names(event.members)} {event.reply} the order to evacuate."
            case e.EvacuationEnded():
                return "The evacuation ended."
            case e.HazardReported():
                return _said(f"Hazard reported: {words(event.hazard)}", place=event.location)
        return None

    def _command(self, event: e.Event) -> str | None:
        match event:
            case e.IncidentOpened():
                return _said(
                    f"The {'drill' if event.drill else 'incident'} was opened as {event.name}", address=event.address
                )
            case e.IncidentUpdated():
                return _said("The incident's details changed", name=event.name, address=event.address, kind=event.kind)
            case e.IncidentClosed():
                return "The incident was closed."
            case e.EntryStruck():
                return _said(f"Entry {event.struck_seq} was struck", reason=event.reason)
            case e.StrategySet():
                return f"The strategy was set to {event.strategy}."
            case e.BenchmarkMarked():
                return f"Benchmark: {words(event.benchmark)}."
            case e.NoteLogged():
                return f"Note: {event.text}"
            case e.Announced():
                return f"Announced: {event.text}"
            case e.CommandOffered():
                return f"{self._division(event.division) or 'Command'} was offered to {self.name(event.to)}."
            case e.CommandAssumed():
                post = self._division(event.division) or "command"
                return _said(f"{self.name(event.commander)} took {post}", channel=event.channel)
            case e.CommandPostMoved():
                return f"The command post was set at {event.location}."
            case e.RoleAssigned():
                filled = f"went to {self.name(event.holder)}" if event.holder else "was vacated"
                return _said(f"The {words(event.role)} role {filled}", area=event.area)
            case e.DivisionSet():
                return _said(
                    f"{self._division(event.division)} was set up",
                    channel=event.channel,
                    monitored_by=event.monitored_by,
                )
            case e.EntryPointOpened():
                return _said(f"Entry point {event.entry_point} was opened", drop_off=event.drop_off)
            case e.EntryPointClosed():
                return f"Entry point {event.entry_point} was closed."
            case e.SitePlanSet():
                return _said("The site plan was set up", floors=", ".join(event.floors))
            case e.SketchCleared():
                return _said("The sketch was cleared", floor=event.floor)
        return None
