import { call } from "../api/client";
import { usePolled } from "../api/polling";
import { guestOn } from "../api/session";
import { give } from "../commands/outbox";
import { formatTimeOfDay } from "../format/time";
import { formatCount } from "../format/words";
import { Field, Form } from "../sheet/controls";
import { ConfirmButton } from "./ConfirmButton";
import { Controls, Row, RowButton, Rows, type ToolProps } from "./parts";

const REFRESH_MS = 3000;

export function StationChips(station: { linked: boolean | null; stale?: boolean; check_missed: boolean }) {
  const unknown = station.stale || station.linked === null;
  return (
    <>
      <span class="chip" data-severity={unknown || !station.linked ? "urgent" : undefined}>
        {unknown ? "Unknown" : station.linked ? "Linked" : "No link"}
      </span>{" "}
      {station.check_missed && (
        <span class="chip" data-severity="warning">
          Check missed
        </span>
      )}
    </>
  );
}

export function Stations({ board }: ToolProps) {
  const guest = guestOn(board);
  const district = guest ?? board.district;
  const load = () => call("get", "/districts/{district}/stations", { path: { district } });
  const { value, problem } = usePolled(load, REFRESH_MS, district);
  const others = value?.stations.filter(
    ({ id }) => !board.stations.some((station) => station.id === (guest ? `${guest}/${id}` : id)),
  );
  const attach = (station = "") => give(board.id, { type: "attach_station", station }, `Attach ${station}`);
  return (
    <>
      <Rows label="On this incident" empty="No station is attached, so no air is measured.">
        {board.stations.map(({ id: station, pack_count, heard_at, ...state }) => (
          <Row
            key={station}
            name={station}
            facts={[formatCount(pack_count, "pack"), heard_at && `heard ${formatTimeOfDay(heard_at, board.timezone)}`]}
          >
            <StationChips {...state} />
            <Controls board={board}>
              <ConfirmButton
                words="Detach"
                of={station}
                onConfirm={() => give(board.id, { type: "detach_station", station }, `Detach ${station}`)}
              />
            </Controls>
          </Row>
        ))}
      </Rows>
      <Controls board={board}>
        {problem && <p class="problem">{problem}</p>}
        {others && (
          <Rows label="The district's others" empty="None.">
            {others.map((station) => (
              <Row key={station.id} name={station.id} facts={[station.vehicle]}>
                <StationChips {...station} />
                <RowButton words="Attach" of={station.id} onClick={() => attach(station.id)} />
              </Row>
            ))}
          </Rows>
        )}
        <Form action="Attach by name" onSubmit={({ station }) => attach(station)}>
          <Field name="station" label="Another station" required />
        </Form>
      </Controls>
    </>
  );
}
