/** Choosing a spreadsheet, previewing it and importing it. */
import { useEffect, useState } from "preact/hooks";
import { call, messageOf } from "../api/client";
import type { Schemas } from "../api/types";
import { Choices } from "../sheet/controls";
import { Row, Rows } from "../tools/parts";

type Summary = Schemas["ImportSummary"];

const KINDS = [undefined, "members", "units", "packs"] as const;

export function RosterImport({ district, onImported }: { district: string; onImported: () => void }) {
  const [file, setFile] = useState<File>();
  const [kind, setKind] = useState<Summary["kind"]>();
  const [agency, setAgency] = useState("");
  const [outcome, setOutcome] = useState<{ summary?: Summary; problem?: string }>({});
  const send = (body: File, dry_run: boolean): Promise<typeof outcome> =>
    call("post", "/districts/{district}/roster", {
      path: { district },
      query: { dry_run, ...(kind && { kind }), ...(agency.trim() && { agency }) },
      body,
    }).then(
      (summary) => ({ summary }),
      (error) => ({ problem: messageOf(error) }),
    );
  useEffect(() => {
    let wanted = true;
    if (file) {
      setOutcome({});
      send(file, true).then((preview) => wanted && setOutcome(preview));
    }
    return () => {
      wanted = false;
    };
  }, [file, kind, agency]);
  const store = async (chosen: File) => {
    setOutcome({});
    setOutcome(await send(chosen, false));
    setFile(undefined);
    onImported();
  };

  const { summary, problem } = outcome;
  return (
    <section class="page-card tool-stack" aria-label="Import">
      <div class="group">
        <label class="field">
          <span class="label">Import a CSV, TSV or xlsx file</span>
          <input
            type="file"
            onChange={({ currentTarget: input }) => {
              setFile(input.files?.[0]);
              // Otherwise choosing the same file again, once corrected, would do nothing.
              input.value = "";
            }}
          />
        </label>
        <label class="field">
          <span class="label">Agency, for rows without one (optional)</span>
          <input autocomplete="off" onChange={(event) => setAgency(event.currentTarget.value)} />
        </label>
      </div>
      {file && (
        <Choices
          label={`${file.name} lists`}
          options={KINDS}
          words={(each) => each ?? "what its headers say"}
          picked={(each) => each === kind}
          onPick={setKind}
        />
      )}
      <div role="status">
        {file && !summary && !problem && <p class="muted">Reading the file…</p>}
        {problem?.split("\n").map((line) => (
          <p key={line} class="problem">
            {line}
          </p>
        ))}
        {summary && (
          <h3>
            {summary.dry_run ? "Preview of" : "Imported"} {summary.kind}: {summary.added} added, {summary.changed}{" "}
            changed, {summary.unchanged} unchanged
          </h3>
        )}
      </div>
      {file && summary?.dry_run && <Preview summary={summary} onImport={() => store(file)} />}
    </section>
  );
}

function Preview({ summary, onImport }: { summary: Summary; onImport: () => void }) {
  const { rows, notices, unknown_columns, added, changed } = summary;
  return (
    <>
      {unknown_columns.length > 0 && <p>Columns not used: {unknown_columns.join(", ")}</p>}
      {notices.map((notice) => (
        <p key={notice}>{notice}</p>
      ))}
      {rows.length > 0 && (
        <button type="button" class="primary" onClick={onImport}>
          Import
        </button>
      )}
      <Rows
        label={rows.length < added + changed ? `The first ${rows.length}` : "Changes"}
        empty="Nothing would change."
      >
        {rows.map((row) => (
          <Row
            key={row.id}
            name={`${row.new ? "Add" : "Change"} ${row.name ?? row.id}`}
            facts={[
              row.name && row.id,
              ...row.fields.map(
                ({ field, before, after }) =>
                  `${field.replaceAll("_", " ")}: ${row.new ? "" : `${before ?? "none"} → `}${after ?? "none"}`,
              ),
            ]}
          />
        ))}
      </Rows>
    </>
  );
}
