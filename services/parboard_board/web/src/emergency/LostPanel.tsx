/** One mayday or missing member: what a rescue needs to know, and the way to end it. */
import { useEffect, useState } from "preact/hooks";
import { call, messageOf } from "../api/client";
import { mayCommand, mayReadMedicalNotes } from "../api/session";
import type { Board, Member, Schemas } from "../api/types";
import { give } from "../commands/outbox";
import { formatPressure, toPsi } from "../format/pressure";
import { formatDuration } from "../format/time";
import { Elapsed } from "../live/Elapsed";
import { Choices, Field, Form, Group } from "../sheet/controls";
import { AirLeft } from "./AirLeft";
import { crewOf, type Lost } from "./lost";
import { declareMayday } from "./MaydaySheet";
import { openPar } from "./ParSheet";

type Props = { board: Board; lost: Lost };
type MaydayProps = { board: Board; mayday: Schemas["MaydayView"] };

const STEPS: Record<Schemas["ChecklistItem"]["step"], string> = {
  next_alarm: "Next alarm requested",
  par: "PAR called",
  safety_go_ahead: "Safety officer's go-ahead",
  rescue_team_deployed: "Rescue team deployed",
  second_team: "Second team named",
  strategy: "Strategy adjusted",
};

export function LostPanel({ board, lost }: Props) {
  const { member, mayday } = lost;
  const crew = lost.member ? crewOf(board, lost.member.unit).filter((each) => each !== member) : lost.candidates;
  const unit = board.pressure_unit;
  return (
    <section class="lost-panel" data-severity="emergency" aria-label={`${lost.heading}: ${lost.who}`}>
      <h3>
        {lost.heading}: {lost.who} <time>{<Elapsed since={lost.since} />}</time>
      </h3>
      <div>
        <dl>
          <dt>Last location</dt>
          <dd>{[lost.location, lost.unit?.task].filter(Boolean).join(" · ")}</dd>
          {member && <dt>Air</dt>}
          {member && <dd>{<AirLeft board={board} member={member} />}</dd>}
          {mayday?.pressure_psi != null && <dt>Air, as said</dt>}
          {mayday?.pressure_psi != null && <dd>{`${formatPressure(mayday.pressure_psi, unit)} ${unit}`}</dd>}
          {mayday?.needs && <dt>Needs</dt>}
          {mayday?.needs && <dd>{mayday.needs}</dd>}
          <dt>{member ? "Crew" : "Could be"}</dt>
          <dd class="lost-crew">
            {crew.length === 0 && (member ? "Nobody else" : "Anyone")}
            {crew.map((each) => (
              <p key={each.id}>
                {each.name}, {each.in_hazard_zone ? <AirLeft board={board} member={each} /> : "outside"}
              </p>
            ))}
          </dd>
          {member && mayReadMedicalNotes.value && (
            <MedicalNotes key={member.id} incident={board.id} member={member.id} />
          )}
        </dl>
        {mayCommand.value && <Rescue board={board} lost={lost} />}
      </div>
      <div>
        {mayday && <Checklist board={board} mayday={mayday} />}
        {mayCommand.value && !mayday && (
          <button
            type="button"
            class="mayday-button"
            onClick={() => declareMayday(board, member ? { member: member.id } : { unit: lost.unit?.id }, lost.who)}
          >
            Declare MAYDAY for {lost.who}
          </button>
        )}
        {mayCommand.value && <Found board={board} lost={lost} />}
      </div>
      {mayCommand.value && (
        <footer>
          {mayday && <Details board={board} mayday={mayday} />}
          {!member && <Identify board={board} lost={lost} />}
        </footer>
      )}
    </section>
  );
}

function MedicalNotes({ incident, member }: { incident: string; member: string }) {
  const [notes, setNotes] = useState("Loading…");
  const [failed, setFailed] = useState(false);
  async function load() {
    setFailed(false);
    try {
      const path = { incident, member_id: member };
      const answer = await call("get", "/incidents/{incident}/members/{member_id}/medical-notes", { path });
      setNotes(answer.medical_notes ?? "None on the roster");
    } catch (error) {
      setNotes(`Not loaded. ${messageOf(error)}`);
      setFailed(true);
    }
  }
  useEffect(() => void load(), []);
  return (
    <>
      <dt>Medical notes</dt>
      <dd>
        {notes}
        {failed && (
          <button type="button" onClick={load}>
            Try again
          </button>
        )}
      </dd>
    </>
  );
}

function Checklist({ board, mayday }: MaydayProps) {
  return (
    <Group label="Checklist">
      {mayday.checklist.map(({ step, done_at }) => (
        <button
          key={step}
          type="button"
          class="checklist-step"
          data-done={done_at !== null}
          disabled={done_at !== null || !mayCommand.value}
          onClick={() =>
            give(board.id, { type: "tick_checklist", mayday: mayday.id, step }, STEPS[step], { undoable: true })
          }
        >
          {done_at ? "☑" : "☐"} {STEPS[step]}
          {done_at && <time> +{formatDuration((Date.parse(done_at) - Date.parse(mayday.declared_at)) / 1000)}</time>}
        </button>
      ))}
    </Group>
  );
}

function Rescue({ board, lost }: Props) {
  const name = board.policy.rescue_team_name ?? "rescue team";
  const teams = board.units.filter((unit) => unit.rescue);
  const free = board.units.filter((unit) => !unit.rescue && !unit.hazard_zone && unit.inside_count === 0);
  const deploy = (unit: string) => {
    const location = lost.mayday?.location ?? lost.unit?.location ?? undefined;
    const command = { type: "deploy_rescue_team", unit, mayday: lost.mayday?.id, location } as const;
    give(board.id, command, `${unit} deployed`, { undoable: true });
  };
  return (
    <>
      <Group label="Rescue">
        {teams.map(({ id, rescue }) => (
          <button key={id} type="button" class="primary" disabled={rescue === "deployed"} onClick={() => deploy(id)}>
            {rescue === "deployed" ? `${id} is deployed` : `Deploy ${name} ${id}`}
          </button>
        ))}
        <button type="button" onClick={() => openPar(board)}>
          Call the PAR
        </button>
      </Group>
      {!teams.some((unit) => unit.rescue === "standing_by") && (
        <Choices
          label={`No ${name} is standing by. ${free.length ? "Name one" : "No unit is free"}`}
          options={free.map((unit) => unit.id)}
          onPick={(unit) =>
            give(board.id, { type: "name_rescue_team", unit }, `${unit} is ${name}`, { undoable: true })
          }
        />
      )}
    </>
  );
}

/** Two taps, the second of them elsewhere, since a slip here would call off a rescue. */
function Found({ board, lost }: Props) {
  const [asking, setAsking] = useState(false);
  const [person, setPerson] = useState<Member | undefined>(lost.member);
  const found = lost.member ?? person;
  const locate = (member: Member, location?: string) => {
    const command = { type: "locate_member", member: member.id, mayday: lost.mayday?.id, location } as const;
    give(board.id, command, `${member.name} found. Record their exit once they are out`, { undoable: true });
    setAsking(false);
  };
  return (
    <>
      <button type="button" aria-expanded={asking} onClick={() => setAsking(!asking)}>
        Found…
      </button>
      {asking && !lost.member && (
        <Choices
          label="Who was found?"
          options={lost.candidates.length ? lost.candidates : board.members}
          words={(each) => `${each.name}, ${each.unit}`}
          picked={(each) => each.id === found?.id}
          onPick={setPerson}
        />
      )}
      {asking && found && (
        <Form action={`${found.name} is found`} onSubmit={({ location }) => locate(found, location)}>
          <Field name="location" label="Where found" />
        </Form>
      )}
    </>
  );
}

function Identify({ board, lost: { mayday, candidates } }: Props) {
  const name = ({ id: member, name }: Member) =>
    mayday
      ? give(board.id, { type: "update_mayday", mayday: mayday.id, member }, `The mayday is ${name}`, {
          undoable: true,
        })
      : give(board.id, { type: "report_missing", member }, `${name} missing`);
  if (mayday && candidates.length === 0) {
    return (
      <Choices
        label="Which unit?"
        options={board.units.map((unit) => unit.id)}
        onPick={(unit) =>
          give(board.id, { type: "update_mayday", mayday: mayday.id, unit }, `The mayday is on ${unit}`, {
            undoable: true,
          })
        }
      />
    );
  }
  return <Choices label="Who is it?" options={candidates} words={(each) => each.name} onPick={name} />;
}

function Details({ board, mayday }: MaydayProps) {
  const update = ({ member, location, air, needs }: Record<string, string | undefined>) => {
    if (!(member || location || air || needs)) return;
    const pressure_psi = air ? toPsi(Number(air), board.pressure_unit) : undefined;
    const command = { type: "update_mayday", mayday: mayday.id, member, location, pressure_psi, needs } as const;
    give(board.id, command, "Mayday details", { undoable: true });
  };
  return (
    <Form action="Add details" onSubmit={update}>
      {!mayday.member && <Field name="member" label="Name" />}
      <Field name="location" label="Location" />
      <Field name="air" label={`Air, ${board.pressure_unit}`} type="number" />
      <Field name="needs" label="Needs" />
    </Form>
  );
}
