"""The sketch of the building, and where each unit is on it."""

from parboard.messages.commands import ClearSketch, DrawStroke, PlaceMarker, SetSitePlan
from parboard.messages.events import MarkerPlaced, SitePlanSet, SketchCleared, StrokeDrawn
from parboard.messages.requests import Refusal
from parboard.rules.lookup import one_of, unit_on_scene
from parboard.rules.state import Incident, Marker
from parboard.rules.turn import Stamp, Turn, apply, decide

MAX_SKETCH_POINTS = 20_000


@decide.register
def _set_site_plan(command: SetSitePlan, turn: Turn) -> None:
    plan = turn.incident.site_plan
    turn.emit(SitePlanSet(list(dict.fromkeys(command.floors or plan.floors)), command.side_a or plan.side_a))


@apply.register
def _site_plan_set(event: SitePlanSet, incident: Incident, stamp: Stamp) -> None:
    if incident.is_latest(stamp.at, "site_plan"):
        incident.site_plan.floors, incident.site_plan.side_a = event.floors, event.side_a


@decide.register
def _draw_stroke(command: DrawStroke, turn: Turn) -> None:
    plan = turn.incident.site_plan
    if sum(len(points) for _, points in plan.strokes) + len(command.points) > MAX_SKETCH_POINTS:
        raise Refusal("sketch_full", f"A sketch holds at most {MAX_SKETCH_POINTS} points. Clear a floor first.")
    turn.emit(StrokeDrawn(one_of(command.floor, plan.floors, "floor"), command.points))


@apply.register
def _stroke_drawn(event: StrokeDrawn, incident: Incident, stamp: Stamp) -> None:
    incident.site_plan.strokes.append((event.floor, event.points))
    incident.is_latest(stamp.at, "sketch", event.floor)


@decide.register
def _clear_sketch(command: ClearSketch, turn: Turn) -> None:
    turn.emit(SketchCleared(one_of(command.floor, turn.incident.site_plan.floors, "floor")))


@apply.register
def _sketch_cleared(event: SketchCleared, incident: Incident, stamp: Stamp) -> None:
    if incident.is_latest(stamp.at, "sketch", event.floor):
        incident.site_plan.strokes = [stroke for stroke in incident.site_plan.strokes if stroke[0] != event.floor]


@decide.register
def _place_marker(command: PlaceMarker, turn: Turn) -> None:
    floor = one_of(command.floor, turn.incident.site_plan.floors, "floor")
    turn.emit(MarkerPlaced(unit_on_scene(turn, command).id, floor, command.x, command.y))


@apply.register
def _marker_placed(event: MarkerPlaced, incident: Incident, stamp: Stamp) -> None:
    if incident.is_latest(stamp.at, "marker", event.unit):
        incident.units[event.unit].marker = Marker(event.floor, event.x, event.y)
