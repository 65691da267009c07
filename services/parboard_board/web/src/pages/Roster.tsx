/** The district's members, units and packs, and linking two listings of one person. */
import { useState } from "preact/hooks";
import { call } from "../api/client";
import { usePolled } from "../api/polling";
import { session } from "../api/session";
import type { District, Schemas } from "../api/types";
import { joined } from "../format/words";
import { Row, RowButton, Rows } from "../tools/parts";
import { useChanges } from "./changes";
import { DistrictPage } from "./DistrictPage";
import { RosterImport } from "./RosterImport";

const REFRESH_MS = 60_000;
const MAX_SHOWN = 50;

export const Roster = () => <DistrictPage title="Roster" Body={RosterOf} />;

async function loadRoster(district: string) {
  const path = { district };
  const [{ members }, { units }, { packs }] = await Promise.all([
    call("get", "/districts/{district}/members", { path }),
    call("get", "/districts/{district}/units", { path }),
    call("get", "/districts/{district}/packs", { path }),
  ]);
  return { members, units, packs };
}

function RosterOf({ district: { id: district } }: { district: District }) {
  const { change, count, notice } = useChanges();
  const { value, problem } = usePolled(() => loadRoster(district), REFRESH_MS, String(count));
  const [typed, setTyped] = useState("");
  const [linking, setLinking] = useState<Schemas["RosterMemberView"] | null>(null);
  if (!value) return <p class="problem">{problem}</p>;

  const admin = session.value?.role === "admin";
  const wanted = typed.trim().toLowerCase();
  const found = <T,>(all: T[], words: (each: T) => unknown[]) =>
    all.filter((each) => joined(words(each)).toLowerCase().includes(wanted));
  const members = found(value.members, (each) => [each.name, each.id, each.unit, each.agency]);
  const units = found(value.units, (each) => [each.id]);
  const packs = found(value.packs, (each) => [each.id, each.unit]);
  const link = (member_id: string, same_as: string | null) => {
    setLinking(null);
    change(() =>
      call("put", "/districts/{district}/members/{member_id}/link", {
        path: { district, member_id },
        body: { same_as },
      }),
    );
  };
  const linkButton = ({ id, name, same_as }: Schemas["RosterMemberView"]) => {
    const of = `${name} (${id})`;
    if (linking?.id === id) return null;
    if (linking) return <RowButton words="Same person" of={of} onClick={() => link(linking.id, id)} />;
    if (same_as) return <RowButton words="Unlink" of={of} onClick={() => link(id, null)} />;
    return (
      <RowButton words="Link" of={of} onClick={() => setLinking(members.find((each) => each.id === id) ?? null)} />
    );
  };

  return (
    <>
      {problem && <p class="problem">This list may be out of date. {problem}</p>}
      {admin && <RosterImport district={district} onImported={() => change(async () => {})} />}
      <label class="field">
        <span class="label">Find by name, id, unit or agency</span>
        <input type="search" value={typed} onInput={(event) => setTyped(event.currentTarget.value)} />
      </label>
      {Math.max(members.length, units.length, packs.length) > MAX_SHOWN && (
        <p class="muted">Each list shows its first {MAX_SHOWN}. Type to find others.</p>
      )}
      {linking && (
        <div class="tool-row" role="status">
          <p>
            Find the main listing of {linking.name} ({linking.id}).
          </p>
          <RowButton words="Cancel" onClick={() => setLinking(null)} />
        </div>
      )}
      <Rows
        label={`Members: ${new Set(members.map((each) => each.same_as ?? each.id)).size}`}
        empty="Nobody is listed."
      >
        {members.slice(0, MAX_SHOWN).map((member) => (
          <Row
            key={member.id}
            name={member.name}
            facts={[
              member.id,
              member.rank,
              member.agency,
              member.unit,
              !member.interior && "exterior only",
              ...member.certifications,
              member.same_as && `counts as ${member.same_as}`,
            ]}
          >
            {admin && linkButton(member)}
          </Row>
        ))}
      </Rows>
      <Rows label={`Units: ${units.length}`} empty="No unit is listed.">
        {units.slice(0, MAX_SHOWN).map(({ id, passport: { kind, tank_gal, pump_gpm, aerial_ft } }) => (
          <Row
            key={id}
            name={id}
            facts={[kind, tank_gal && `${tank_gal} gal`, pump_gpm && `${pump_gpm} gpm`, aerial_ft && `${aerial_ft} ft`]}
          />
        ))}
      </Rows>
      <Rows label={`Packs: ${packs.length}`} empty="No pack is listed.">
        {packs.slice(0, MAX_SHOWN).map(({ id, unit, seat, cylinder, spare, repeater }) => (
          <Row key={id} name={id} facts={[unit, seat, cylinder, spare && "spare", repeater && "repeater"]} />
        ))}
      </Rows>
      {notice}
    </>
  );
}
