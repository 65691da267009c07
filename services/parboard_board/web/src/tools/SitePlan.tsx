/** A sketch of each floor, with units on it. A finger draws, or drags a unit; arrow keys move one too. */
import { useRef, useState } from "preact/hooks";
import type { Unit } from "../api/types";
import { worstOf } from "../board/severity";
import { give, pending } from "../commands/outbox";
import { formatCode } from "../format/words";
import { Choices, Field, Form, Group } from "../sheet/controls";
import { Icon } from "../shell/Icon";
import { ConfirmButton } from "./ConfirmButton";
import { Controls, mayChange, RowButton, type ToolProps } from "./parts";
import "./SitePlan.css";

type Point = [number, number];

const SIZE = 1000;
const MAX_STROKE_POINTS = 500;
const MIN_SEGMENT = 8;
const MIN_DRAG = 20;
// Sides are lettered clockwise from A.
const EDGES = ["bottom", "left", "top", "right"] as const;
const ARROWS: Record<string, Point> = {
  ArrowLeft: [-50, 0],
  ArrowRight: [50, 0],
  ArrowUp: [0, -50],
  ArrowDown: [0, 50],
};

const clamp = (value: number) => Math.min(SIZE, Math.max(0, Math.round(value)));
const distance = (a: Point, b: Point) => Math.hypot(a[0] - b[0], a[1] - b[1]);
// The first point is doubled so that a tap leaves a dot.
const polyline = (points: readonly unknown[]) => [points[0], ...points].join(" ");
const position = ([x, y]: Point) => ({ left: `${(x / SIZE) * 100}%`, top: `${(y / SIZE) * 100}%` });

export function SitePlan({ board }: ToolProps) {
  const { floors, side_a, strokes } = board.site_plan;
  const [chosenFloor, setFloor] = useState("");
  const [selected, setSelected] = useState<string | null>(null);
  const [line, setLine] = useState<Point[]>([]);
  const [ghost, setGhost] = useState<{ unit: string; at: Point } | null>(null);
  const plan = useRef<HTMLDivElement>(null);
  const stroke = useRef<Point[]>([]);
  const drag = useRef<{ from: Point; moved: boolean } | null>(null);
  const floor = floors.includes(chosenFloor) ? chosenFloor : (floors[0] ?? "");
  const editable = mayChange(board);
  const unsent = pending.value.filter(({ incident }) => incident === board.id).map(({ command }) => command);

  function pointOf(event: PointerEvent): Point {
    const { left = 0, top = 0, width = 1, height = 1 } = plan.current?.getBoundingClientRect() ?? {};
    return [((event.clientX - left) / width) * SIZE, ((event.clientY - top) / height) * SIZE];
  }
  function place(unit: string, [x, y]: Point) {
    give(board.id, { type: "place_marker", unit, floor, x: clamp(x), y: clamp(y) }, `${unit} on floor ${floor}`);
    setSelected(null);
  }
  function trace(points: Point[]) {
    stroke.current = points;
    setLine(points);
  }
  function finishStroke() {
    const points = stroke.current;
    if (points.length) give(board.id, { type: "draw_stroke", floor, points }, "Line", { undoable: true });
    trace([]);
  }
  function extendStroke(event: PointerEvent) {
    const point = pointOf(event).map(clamp) as Point;
    const last = stroke.current.at(-1);
    if (!event.isPrimary || !last || distance(last, point) < MIN_SEGMENT) return;
    trace([...stroke.current, point]);
    if (stroke.current.length < MAX_STROKE_POINTS) return;
    finishStroke();
    trace([point]);
  }
  function touchPlan(event: PointerEvent) {
    if (!editable || !event.isPrimary) return;
    if (selected) return place(selected, pointOf(event));
    (event.currentTarget as Element).setPointerCapture(event.pointerId);
    trace([pointOf(event).map(clamp) as Point]);
  }
  function dropUnit(unit: string, event: PointerEvent) {
    const point = pointOf(event);
    if (drag.current?.moved && point.every((value) => value >= 0 && value <= SIZE)) place(unit, point);
    setGhost(null);
  }

  function token(unit: Unit, at?: Point) {
    const worst = worstOf(board.alerts.filter((alert) => alert.unit === unit.id));
    return (
      <button
        key={unit.id}
        type="button"
        class="plan-unit"
        style={at && position(at)}
        disabled={!editable}
        data-severity={worst?.severity}
        aria-pressed={selected === unit.id}
        onPointerDown={(event) => {
          event.currentTarget.setPointerCapture(event.pointerId);
          drag.current = { from: pointOf(event), moved: false };
        }}
        onPointerMove={(event) => {
          if (!drag.current || !event.currentTarget.hasPointerCapture(event.pointerId)) return;
          drag.current.moved ||= distance(drag.current.from, pointOf(event)) > MIN_DRAG;
          if (drag.current.moved) setGhost({ unit: unit.id, at: pointOf(event) });
        }}
        onPointerUp={(event) => dropUnit(unit.id, event)}
        onPointerCancel={() => setGhost(null)}
        onClick={(event) =>
          (event.detail === 0 || !drag.current?.moved) && setSelected(selected === unit.id ? null : unit.id)
        }
        onKeyDown={(event) => {
          const step = ARROWS[event.key];
          if (!step) return;
          event.preventDefault();
          place(unit.id, at ? [at[0] + step[0], at[1] + step[1]] : [SIZE / 2, SIZE / 2]);
        }}
      >
        {worst && <Icon name={worst.severity} />}
        {unit.id}
        {!at && unit.marker && <small>floor {unit.marker.floor}</small>}
      </button>
    );
  }

  const here = (unit: Unit): Point | undefined =>
    unit.marker?.floor === floor ? [unit.marker.x, unit.marker.y] : undefined;
  const setFloors = (floors: string[]) => give(board.id, { type: "set_site_plan", floors }, "Floors");
  const unused = !strokes.some((each) => each.floor === floor) && !board.units.some(here);
  return (
    <div class="site-plan">
      <div class="plan" ref={plan}>
        <svg
          viewBox={`0 0 ${SIZE} ${SIZE}`}
          role="img"
          aria-label={`Sketch of floor ${floor}`}
          onPointerDown={touchPlan}
          onPointerMove={extendStroke}
          onPointerUp={finishStroke}
          onPointerCancel={finishStroke}
        >
          {strokes.map(
            (each, index) => each.floor === floor && <polyline key={index} points={polyline(each.points)} />,
          )}
          {unsent.map(
            (each, index) =>
              each.type === "draw_stroke" &&
              each.floor === floor && (
                <polyline key={`unsent ${index}`} class="unsent" points={polyline(each.points)} />
              ),
          )}
          {line.length > 0 && <polyline class="unsent" points={polyline(line)} />}
        </svg>
        {[..."ABCD"].map((side, index) => (
          <span key={side} class="plan-side" data-edge={EDGES[(EDGES.indexOf(side_a) + index) % EDGES.length]}>
            {side}
          </span>
        ))}
        {board.units.filter(here).map((unit) => token(unit, here(unit)))}
        {ghost && (
          <span class="plan-unit ghost" style={position(ghost.at)}>
            {ghost.unit}
          </span>
        )}
      </div>
      <div class="tool-stack">
        <Choices label="Floor" options={floors} picked={(each) => each === floor} onPick={setFloor} />
        <Group label={selected ? `Tap where ${selected} is` : "Drag a unit on, or use the arrow keys"}>
          {board.units.filter((unit) => !here(unit)).map((unit) => token(unit))}
        </Group>
        <Controls board={board}>
          <Choices
            label="Side A is at the"
            options={EDGES}
            words={formatCode}
            picked={(edge) => edge === side_a}
            onPick={(edge) => give(board.id, { type: "set_site_plan", side_a: edge }, `Side A at the ${edge}`)}
          />
          <Form action="Add" onSubmit={({ floor = "" }) => setFloors([...floors, floor])}>
            <Field name="floor" label="Another floor" required />
          </Form>
          <Group label={`Floor ${floor}`}>
            <ConfirmButton
              words="Clear the sketch"
              onConfirm={() =>
                give(board.id, { type: "clear_sketch", floor }, `Clear floor ${floor}`, { undoable: true })
              }
            />
            {unused && floors.length > 1 && (
              <RowButton words="Remove the floor" onClick={() => setFloors(floors.filter((each) => each !== floor))} />
            )}
          </Group>
        </Controls>
      </div>
    </div>
  );
}
