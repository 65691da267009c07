import { useEffect, useRef } from "preact/hooks";
import uPlot from "uplot";
import "uplot/dist/uPlot.min.css";
import { call } from "../api/client";
import { usePolled } from "../api/polling";
import type { Air, Board, Member } from "../api/types";
import { formatPressure } from "../format/pressure";
import { formatTimeOfDay } from "../format/time";
import { serverNowMs } from "../live/clock";
import { theme } from "../theme/theme";
import { type AirPoint, seenAir } from "./history";

const SHOWN_S = 3600;
const SHORTEST_SPAN_S = 120;
const REFRESH_MS = 30_000;

// A reading with no neighbour, such as one given by radio among estimates, makes no line.
const LONE_POINTS: uPlot.Series.Points = {
  show: true,
  size: 8,
  filter: ({ data }, series) => {
    const values = Array.from(data[series] ?? []);
    const has = (index: number) => typeof values[index] === "number";
    return [...values.keys()].filter((index) => has(index) && !has(index - 1) && !has(index + 1));
  },
};

async function recordedAir(incident: string, member: Member): Promise<AirPoint[]> {
  if (!member.pack) return [];
  const fromMs = Math.max(serverNowMs() - SHOWN_S * 1000, Date.parse(member.checked_in_at));
  const query = { pack: member.pack, after: new Date(fromMs).toISOString() };
  const { readings } = await call("get", "/incidents/{incident}/readings", { path: { incident }, query });
  return readings.flatMap(({ at, pressure_psi }) =>
    pressure_psi === null ? [] : { atS: Date.parse(at) / 1000, pressurePsi: pressure_psi, estimated: false },
  );
}

/** From the data itself, because uPlot widens a single point's range by days. It ends now, so silence shows as a gap. */
function timeSpan(timesS: ArrayLike<number>): [number, number] {
  const toS = Math.max(serverNowMs() / 1000, timesS[timesS.length - 1] ?? 0);
  return [Math.min(timesS[0] ?? toS, toS - SHORTEST_SPAN_S), toS];
}

export function PressureChart({ board, member, air }: { board: Board; member: Member; air: Air }) {
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot | null>(null);
  const { value: recorded, problem } = usePolled(() => recordedAir(board.id, member), REFRESH_MS, member.pack ?? "");
  const seen = seenAir(member.id);
  const inUnit = (pressurePsi: number) => Number(formatPressure(pressurePsi, board.pressure_unit));

  useEffect(() => {
    const element = box.current;
    if (!element) return;
    const colour = (token: string) => getComputedStyle(element).getPropertyValue(token);
    const size = () => ({ width: element.clientWidth, height: element.clientHeight });
    const axis = { stroke: colour("--muted"), grid: { stroke: colour("--line"), width: 1 } };
    const times = (_: uPlot, ticks: number[]) => ticks.map((atS) => formatTimeOfDay(atS * 1000, board.timezone));
    const chart = new uPlot(
      {
        ...size(),
        legend: { show: false },
        cursor: { show: false },
        scales: {
          x: { range: ({ data }) => timeSpan(data[0]) },
          y: { range: [0, inUnit(air.rated_psi * 1.1)] },
        },
        axes: [{ ...axis, space: 90, size: 30, values: times }, axis],
        series: [
          {},
          { stroke: colour("--air"), width: 3, points: LONE_POINTS },
          { stroke: colour("--text"), width: 2, dash: [6, 6], points: LONE_POINTS },
          { stroke: colour("--urgent-text"), width: 1, points: LONE_POINTS },
        ],
      },
      [[], [], [], []],
      element,
    );
    plot.current = chart;
    const resizing = new ResizeObserver(() => chart.setSize(size()));
    resizing.observe(element);
    return () => {
      resizing.disconnect();
      chart.destroy();
    };
  }, [theme.value, air.rated_psi]);

  useEffect(() => {
    const recordedToS = recorded?.at(-1)?.atS ?? 0;
    const points = [...(recorded ?? []), ...seen.filter((point) => point.atS > recordedToS)];
    const line = (estimated: boolean) =>
      points.map((point) => (point.estimated === estimated ? inUnit(point.pressurePsi) : null));
    const lowAir = points.map(() => inUnit(air.low_air_psi));
    plot.current?.setData([points.map((point) => point.atS), line(false), line(true), lowAir]);
  }, [recorded, seen, theme.value, air.rated_psi]);

  return (
    <figure class="pressure-chart">
      <div ref={box} role="img" aria-label={`Pressure over time in ${board.pressure_unit}`} />
      <figcaption class="muted">
        Thick: measured. Dashed: estimated. Thin: low air.
        {problem && " The record cannot be read, so this is what this screen has seen."}
      </figcaption>
    </figure>
  );
}
