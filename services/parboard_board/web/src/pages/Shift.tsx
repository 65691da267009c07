/** The start of a shift: who rides what, and whether each base station is heard. */
import { useState } from "preact/hooks";
import { call } from "../api/client";
import { usePolled } from "../api/polling";
import { mayCommand } from "../api/session";
import type { District, Schemas } from "../api/types";
import { newId } from "../commands/outbox";
import { formatTimeOfDay } from "../format/time";
import { joined } from "../format/words";
import { Choices, Field, Form, Group } from "../sheet/controls";
import { ConfirmButton } from "../tools/ConfirmButton";
import { Row, RowButton, Rows } from "../tools/parts";
import { TagLinks } from "../tools/Records";
import { StationChips } from "../tools/Stations";
import { useChanges } from "./changes";
import { DistrictPage } from "./DistrictPage";

const REFRESH_MS = 3000;
const MAX_MATCHES = 12;

export const Shift = () => <DistrictPage title="Shift" Body={ShiftOf} />;

async function loadShift(district: string) {
  const path = { district };
  const [riding, { units }, { members }, { stations }] = await Promise.all([
    call("get", "/districts/{district}/riding-list", { path }),
    call("get", "/districts/{district}/units", { path }),
    call("get", "/districts/{district}/members", { path }),
    call("get", "/districts/{district}/stations", { path }),
  ]);
  return { crews: riding.units, units, members, stations };
}

function ShiftOf({ district: { id: district, timezone } }: { district: District }) {
  const { change, count, notice } = useChanges();
  const { value, problem } = usePolled(() => loadShift(district), REFRESH_MS, String(count));
  const [adding, setAdding] = useState<string | null>(null);
  if (!value) return <p class="problem">{problem}</p>;

  const { crews, members, stations } = value;
  const units = [...new Set([...value.units, ...crews].map(({ id }) => id).concat(adding ?? []))];
  units.sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const riding = new Map(crews.flatMap(({ id, riders }) => riders.map(({ member }) => [member, id] as const)));
  const tagOn = (member_id: string, body: Schemas["RiderInput"]) =>
    change(async () => {
      const list = await call("put", "/districts/{district}/riding-list/members/{member_id}", {
        path: { district, member_id },
        body,
      });
      // The server may spell the unit differently: "Engine 23" is E23.
      setAdding(list.units.find(({ riders }) => riders.some(({ member }) => member === member_id))?.id ?? null);
    });
  const tagOff = (member_id: string) =>
    change(() =>
      call("delete", "/districts/{district}/riding-list/members/{member_id}", { path: { district, member_id } }),
    );
  const check = (station_id: string) =>
    change(() => call("post", "/districts/{district}/stations/{station_id}/check", { path: { district, station_id } }));

  return (
    <>
      {problem && <p class="problem">This list may be out of date. {problem}</p>}
      <TagLinks district={district} />
      <Rows label="Base station check" empty="The district has no base station.">
        {stations.map((station) => (
          <Row
            key={station.id}
            name={station.id}
            facts={[
              station.vehicle,
              station.checked_at && !station.check_missed
                ? `last checked ${formatTimeOfDay(station.checked_at, timezone)} by ${station.checked_by}`
                : "not checked this shift",
            ]}
          >
            <StationChips {...station} />
            {mayCommand.value && <RowButton words="Check" of={station.id} onClick={() => check(station.id)} />}
          </Row>
        ))}
      </Rows>
      <h2>Riding list</h2>
      <p class="muted">A unit that checks in at an incident brings these names with it.</p>
      {units.map((unit) => (
        <section key={unit} class="page-card" aria-label={unit}>
          <div class="tool-row">
            <h3>{unit}</h3>
            {mayCommand.value && (
              <RowButton
                words={adding === unit ? "Done" : "Add riders"}
                of={unit}
                onClick={() => setAdding(adding === unit ? null : unit)}
              />
            )}
          </div>
          <ul>
            {crews
              .find(({ id }) => id === unit)
              ?.riders.map(({ member, name, seat, on_roster }) => (
                <Row key={member} name={name} facts={[seat && `seat ${seat}`, !on_roster && "not on the roster"]}>
                  {mayCommand.value && <RowButton words="Tag off" of={name} onClick={() => tagOff(member)} />}
                </Row>
              ))}
          </ul>
          {adding === unit && <AddRider unit={unit} members={members} riding={riding} onAdd={tagOn} />}
        </section>
      ))}
      {mayCommand.value && (
        <>
          <Form action="Add the unit" onSubmit={({ unit }) => setAdding(unit ?? null)}>
            <Field name="unit" label="Another unit" required />
          </Form>
          <Group label="End of shift">
            <ConfirmButton
              words="Empty the list"
              onConfirm={() =>
                change(() => call("delete", "/districts/{district}/riding-list", { path: { district } }))
              }
            />
          </Group>
        </>
      )}
      {notice}
    </>
  );
}

interface AddRiderProps {
  unit: string;
  members: Schemas["RosterMemberView"][];
  riding: Map<string, string>;
  onAdd: (member: string, rider: Schemas["RiderInput"]) => void;
}

function AddRider({ unit, members, riding, onAdd }: AddRiderProps) {
  const [typed, setTyped] = useState("");
  const [seat, setSeat] = useState("");
  const name = typed.trim();
  const matches = members
    .filter(({ id }) => riding.get(id) !== unit)
    .filter((member) => `${member.name} ${member.id}`.toLowerCase().includes(name.toLowerCase()))
    .sort((a, b) => Number(b.unit === unit) - Number(a.unit === unit));
  const add = (member: string, name?: string) => {
    onAdd(member, { unit, name, seat: seat.trim() || undefined });
    setTyped("");
    setSeat("");
  };
  return (
    <div class="tool-stack">
      <div class="group">
        <label class="field">
          <span class="label">Name</span>
          <input value={typed} autocomplete="off" onInput={(event) => setTyped(event.currentTarget.value)} />
        </label>
        <label class="field">
          <span class="label">Seat (optional)</span>
          <input value={seat} autocomplete="off" onInput={(event) => setSeat(event.currentTarget.value)} />
        </label>
      </div>
      <Choices
        label={
          matches.length > MAX_MATCHES ? `The first ${MAX_MATCHES} on the roster: type to find others` : "On the roster"
        }
        options={matches.slice(0, MAX_MATCHES)}
        words={({ id, name }) => joined([name, riding.has(id) && `from ${riding.get(id)}`])}
        onPick={({ id }) => add(id)}
      />
      {name && (
        <RowButton words={`Add “${name}”, who is not on the roster`} onClick={() => add(`rider-${newId()}`, name)} />
      )}
    </div>
  );
}
