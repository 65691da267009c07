import { useState } from "preact/hooks";
import { call } from "../api/client";
import { usePolled } from "../api/polling";
import { guestOn } from "../api/session";
import type { Board, Schemas } from "../api/types";
import { Choices, Field, Form } from "../sheet/controls";
import { openSheet } from "../sheet/Sheet";
import { orderAndClose } from "./orders";

const REFRESH_MS = 30_000;
const MOST_MATCHES = 12;

export const openCheckIn = () => openSheet("Check in", (board) => <CheckIn board={board} />);
export const openCrewAddition = (unit: string) =>
  openSheet(`Add people to ${unit}`, (board) => <CheckIn board={board} joining={unit} />);

async function loadRoster(district: string) {
  const path = { district };
  const [{ units }, { members }, riding] = await Promise.all([
    call("get", "/districts/{district}/units", { path }),
    call("get", "/districts/{district}/members", { path }),
    call("get", "/districts/{district}/riding-list", { path }),
  ]);
  return { units, members, riding: riding.units };
}

function CheckIn({ board, joining }: { board: Board; joining?: string }) {
  const district = guestOn(board) ?? board.district;
  const { value: roster, problem } = usePolled(() => loadRoster(district), REFRESH_MS, district);
  const ours = board.guests.find((guest) => guest.district === district)?.agency;
  // A guest is offered its own units, by the names on its own roster.
  const own = (units: { id: string; agency: string | null }[]) =>
    ours ? units.filter(({ agency }) => agency === ours).map(({ id }) => ({ id: id.slice(ours.length + 1) })) : units;
  const offered = new Set(own(board.units).map((unit) => unit.id));
  const shelf = (label: string, units: { id: string; riders?: Schemas["RiderView"][] }[] = []) => {
    const fresh = units.filter(({ id }) => !offered.has(id));
    for (const { id } of fresh) offered.add(id);
    if (joining || fresh.length === 0) return null;
    return (
      <Choices
        label={label}
        options={fresh}
        words={({ id, riders }) => (riders?.length ? `${id} · ${riders.map(({ name }) => name).join(", ")}` : id)}
        onPick={({ id }) => orderAndClose(board, { type: "check_in", unit: id }, `${id} checked in`)}
      />
    );
  };
  return (
    <>
      {problem && <p class="problem">The roster cannot be read, so type the unit. {problem}</p>}
      {shelf("Dispatched", own(board.dispatched))}
      {shelf("Riding today", roster?.riding)}
      {shelf("Roster", roster?.units)}
      <Arrival board={board} joining={joining} roster={roster?.members ?? []} />
    </>
  );
}

function Arrival({
  board,
  joining,
  roster,
}: {
  board: Board;
  joining?: string;
  roster: Schemas["RosterMemberView"][];
}) {
  const [visitors, setVisitors] = useState(false);
  const [search, setSearch] = useState("");
  const [picked, setPicked] = useState<string[]>([]);
  const wanted = search.trim().toLowerCase();
  const matches = roster
    .filter(({ id, name }) => wanted && `${name} ${id}`.toLowerCase().includes(wanted))
    .slice(0, MOST_MATCHES);

  function checkIn({ unit = joining, agency, names = "", heads }: Record<string, string | undefined>) {
    const typed = names.split(",").flatMap((name) => name.trim() || []);
    const members = [
      ...picked.map((id) => ({ id })),
      ...typed.map((name) => ({ name, role: visitors ? ("visitor" as const) : undefined })),
    ];
    const head_count = heads ? Number(heads) : undefined;
    orderAndClose(
      board,
      {
        type: "check_in",
        unit,
        agency: joining ? board.district : agency,
        head_count,
        members: members.length ? members : undefined,
      },
      `${unit ?? (typed.join(", ") || "People")} checked in`,
    );
  }

  return (
    <>
      <Form action="Check in" onSubmit={checkIn}>
        {!joining && <Field name="unit" label="Unit" />}
        <Field name="names" label="Names, with commas" />
        <Field name="heads" label="Head count" type="number" />
        {!joining && <Field name="agency" label="Other agency" />}
        <button type="button" aria-pressed={visitors} onClick={() => setVisitors(!visitors)}>
          Visitors
        </button>
      </Form>
      {roster.length > 0 && (
        <div class="sheet-row">
          <label class="field">
            <span class="label">Find people on the roster</span>
            <input type="search" value={search} onInput={(event) => setSearch(event.currentTarget.value)} />
          </label>
          <Choices
            label={`${picked.length} picked to check in`}
            options={roster.filter((each) => picked.includes(each.id) || matches.includes(each))}
            words={({ name }) => name}
            picked={({ id }) => picked.includes(id)}
            onPick={({ id }) => setPicked(picked.includes(id) ? picked.filter((each) => each !== id) : [...picked, id])}
          />
        </div>
      )}
    </>
  );
}
