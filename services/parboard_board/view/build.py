"""Merges an incident, its air and its alerts into the board. Pure: everything that it needs is passed in."""

from collections.abc import Collection, Iterable
from datetime import datetime
from typing import get_args

from parboard.messages.alerts import SEVERITY_RANK, Alert
from parboard.messages.commands import ChecklistStep, Timer
from parboard.messages.live import Air, AirStatus, StationStatus
from parboard.messages.settings import PressureUnit
from parboard.rules.par import calling_order
from parboard.rules.silence import next_attempt_at
from parboard.rules.state import Call, Incident, Mayday, Post, Unit
from parboard_board.view import shape
from parboard_board.view.crews import air_view, member_view, passport_view, unit_view


def build_board(
    incident: Incident,
    *,
    now: datetime,
    air: AirStatus | None,
    air_stale: bool,
    alerts: Iterable[Alert],
    stale: list[shape.Stale],
    others: list[Incident],
    pressure_unit: PressureUnit,
    unchecked_stations: Collection[str] = (),
) -> shape.Board:
    air = air or AirStatus(district=incident.district, incident=incident.id, incident_seq=0)
    heard = {status.station: status for status in air.stations}
    units = [unit_view(incident, unit) for unit in incident.units_on_scene()]

    def shown(cylinder: Air | None) -> shape.AirView | None:
        return air_view(cylinder, air_stale) if cylinder else None

    return shape.Board(
        id=incident.id,
        district=incident.district,
        name=incident.name,
        address=incident.address,
        kind=incident.kind,
        number=incident.number,
        drill=incident.drill,
        status=status_of(incident),
        seq=incident.seq,
        now=now,
        stale=stale,
        opened_at=incident.opened_at,
        started_at=incident.started_at,
        closed_at=incident.closed_at,
        strategy=incident.strategy,
        strategy_at=incident.strategy_at,
        level=incident.level,
        extended=incident.extended,
        inside_count=sum(unit.inside_count for unit in units),
        units=units,
        dispatched=[
            shape.DispatchedUnit(
                id=unit.id, agency=unit.agency, passport=passport_view(unit, incident.policy), dispatched_at=unit.since
            )
            for unit in incident.units.values()
            if unit.status == "dispatched"
        ],
        members=[
            member_view(incident, member, shown(air.members.get(member.id)), others)
            for member in incident.members_on_scene()
        ],
        par=shape.ParView(
            due_at=incident.timers.get("par"), completed_at=incident.par_completed_at, open=_open_par(incident)
        ),
        location_requests=[
            shape.LocationRequest(
                unit=unit.id,
                asked_at=unit.silence.asked_at,
                attempts=len(unit.silence.attempts),
                next_attempt_at=next_attempt_at(incident, unit),
            )
            for unit in incident.units_on_scene()
            if unit.location_requested and unit.silence
        ],
        timers=[
            shape.TimerView(
                timer=timer, running=timer not in incident.stopped_timers, due_at=incident.timers.get(timer)
            )
            for timer in get_args(Timer)
        ],
        maydays=[_mayday(mayday) for mayday in incident.maydays.values()],
        evacuations=[
            shape.EvacuationView(
                id=order.id, ordered_at=order.ordered_at, everyone=order.everyone, members=list(order.members)
            )
            for order in incident.evacuations.values()
        ],
        alerts=worst_first(alerts),
        benchmarks=[shape.BenchmarkView(benchmark, at) for benchmark, at in incident.benchmarks.items()],
        hazards=[shape.HazardView(hazard, at) for hazard, at in incident.hazards.items()],
        command=shape.CommandView(
            commander=incident.command.holder,
            offered_to=incident.command.offered_to,
            post=incident.command_post,
            channel=incident.command.channel,
        ),
        roles=[shape.RoleView(role, area, holder) for (role, area), holder in incident.roles.items()],
        divisions=[_division(name, post) for name, post in incident.divisions.items()],
        entry_points=[
            shape.EntryPointView(id=name, officer=incident.roles.get(("entry_control", name)), drop_off=drop_off)
            for name, drop_off in incident.entry_points.items()
        ],
        guests=[shape.GuestView(district, agency) for district, agency in incident.guests.items()],
        stations=[_station(name, heard.get(name), air_stale, name in unchecked_stations) for name in incident.stations],
        stand_ins=[
            shape.StandInView(
                id=stand_in.id,
                unit=stand_in.unit,
                name=stand_in.name,
                cylinder=stand_in.cylinder,
                since=stand_in.since,
                air=shown(air.stand_ins.get(stand_in.id)),
            )
            for stand_in in incident.stand_ins.values()
        ],
        holding_bin=[air_view(spare, air_stale) for spare in air.holding_bin if spare.pack not in incident.packs],
        site_plan=shape.SitePlanView(
            floors=list(incident.site_plan.floors),
            side_a=incident.site_plan.side_a,
            strokes=[shape.StrokeView(floor, points) for floor, points in incident.site_plan.strokes],
        ),
        policy=incident.policy,
        timezone=incident.timezone,
        pressure_unit=pressure_unit,
    )


def status_of(incident: Incident) -> shape.IncidentStatus:
    return "closed" if incident.closed_at else "open"


def worst_first(alerts: Iterable[Alert]) -> list[Alert]:
    return sorted(alerts, key=lambda alert: (-SEVERITY_RANK[alert.severity], alert.raised_at, alert.id))


def _open_par(incident: Incident) -> shape.OpenPar | None:
    par = incident.par
    if par is None:
        return None
    return shape.OpenPar(
        number=par.number,
        trigger=par.trigger,
        opened_at=par.opened_at,
        everyone=par.everyone,
        overdue=par.overdue,
        divisions=list(par.divisions),
        units=[_call(incident, unit, par.calls[unit.id]) for unit in calling_order(incident) if unit.id in par.calls],
    )


def _call(incident: Incident, unit: Unit, call: Call) -> shape.CallView:
    answer = call.answer
    return shape.CallView(
        unit=unit.id,
        status=incident.call_status(unit, call),
        division=unit.division,
        asked_at=call.asked_at,
        expected=answer.expected if answer else len(unit.members),
        count=answer.count if answer else None,
        outside=answer.outside if answer else None,
        answered_at=answer.at if answer else None,
        attempts=len(unit.silence.attempts) if unit.silence else 0,
        next_attempt_at=next_attempt_at(incident, unit) if unit.silence else None,
    )


def _mayday(mayday: Mayday) -> shape.MaydayView:
    return shape.MaydayView(
        id=mayday.id,
        member=mayday.member,
        unit=mayday.unit,
        heard_as=mayday.heard_as,
        location=mayday.location,
        pressure_psi=mayday.pressure_psi,
        needs=mayday.needs,
        declared_at=mayday.declared_at,
        checklist=[shape.ChecklistItem(step, mayday.checklist.get(step)) for step in get_args(ChecklistStep)],
    )


def _division(name: str, post: Post) -> shape.DivisionView:
    return shape.DivisionView(
        id=name,
        supervisor=post.holder,
        offered_to=post.offered_to,
        channel=post.channel,
        monitored_by=post.monitored_by,
    )


def _station(name: str, status: StationStatus | None, stale: bool, check_missed: bool) -> shape.StationView:
    status = status or StationStatus(name, linked=False, packs=0, heard_at=None)
    return shape.StationView(
        id=name,
        linked=status.linked and not stale,
        pack_count=status.packs,
        heard_at=status.heard_at,
        stale=stale,
        check_missed=check_missed,
    )
