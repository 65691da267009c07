import { useEffect, useRef, useState } from "preact/hooks";
import { call, messageOf } from "../api/client";
import { guestOn, mayCommand } from "../api/session";
import type { Board } from "../api/types";
import { order } from "./orders";
import { listenForScans } from "./scans";

const MOST_NOTICES = 5;

/** Checks in whoever's tag is scanned. A scan that checks nobody in says why, until it is dismissed. */
export function TagScanner({ board }: { board: Board }) {
  const latest = useRef(board);
  latest.current = board;
  const [notices, setNotices] = useState<string[]>([]);
  useEffect(
    () =>
      listenForScans(async (code) => {
        const notice = await checkIn(code, latest).catch((error) => `Scan not checked in. ${messageOf(error)}`);
        if (notice) setNotices((all) => [...all.filter((each) => each !== notice), notice].slice(-MOST_NOTICES));
      }),
    [],
  );
  if (notices.length === 0) return null;
  return (
    <div role="alert">
      {notices.map((notice) => (
        <p key={notice} class="problem">
          {notice}
        </p>
      ))}
      <button type="button" onClick={() => setNotices([])}>
        Dismiss
      </button>
    </div>
  );
}

async function checkIn(code: string | null, latest: { current: Board }): Promise<string | null> {
  if (!mayCommand.value) throw new Error("This sign-in may not check people in.");
  if (code === null) throw new Error("It was cut short. Scan the tag again.");
  const path = { district: guestOn(latest.current) ?? latest.current.district, code };
  const { id, name, unit, seat, listings } = await call("get", "/districts/{district}/name-tags/{code}", { path });
  const board = latest.current;
  // A stray scan must not pull someone off the crew that they are working with.
  const present = board.members.find((member) => listings[member.id] === member.name);
  if (present) return `${name} is already checked in, on ${present.unit}.`;
  const members = [{ id, name, seat: seat ?? undefined }];
  order(
    board,
    { type: "check_in", unit: unit ?? undefined, members },
    `${name} checked in${unit ? ` on ${unit}` : ""}`,
  );
  return null;
}
