import { useRef } from "preact/hooks";
import type { Board } from "../api/types";
import { openMember } from "../crew/MemberSheet";
import { crewOf } from "../crew/orders";
import { openUnit } from "../crew/UnitSheet";
import { openSheet } from "../sheet/Sheet";
import { Icon } from "../shell/Icon";
import { RANK } from "./severity";
import { useSteady } from "./steady";
import { crewTrouble, memberTrouble, type Trouble, worstFirst } from "./trouble";

const MOST_NAMED = 6;
const MOST_NAMED_ON_PHONE = 5;
const PHONE = matchMedia("(max-width: 50rem)");

type Entry = Trouble & { key: string; who: string; open: () => void };

function inTrouble(board: Board): Entry[] {
  const entries: Entry[] = [];
  for (const unit of board.units) {
    const shared = crewTrouble(board, unit);
    if (shared) entries.push({ ...shared, key: `unit ${unit.id}`, who: unit.id, open: () => openUnit(unit.id) });
    for (const member of crewOf(board, unit)) {
      const own = memberTrouble(board, member);
      const who = `${unit.id} ${member.name}`;
      if (own) entries.push({ ...own, key: `member ${member.id}`, who, open: () => openMember(member) });
    }
  }
  return entries.filter((entry) => RANK[entry.severity] >= RANK.warning).sort(worstFirst);
}

/** Names whoever is in trouble, even when their card is scrolled away or under a sheet. */
export function TroubleStrip({ board }: { board: Board }) {
  const area = useRef<HTMLElement>(null);
  const entries = useSteady(area, inTrouble(board));
  const named = PHONE.matches ? MOST_NAMED_ON_PHONE : MOST_NAMED;
  const rest = entries.slice(named);
  const openAll = () => openSheet("In trouble", (now) => <div class="trouble-list">{inTrouble(now).map(button)}</div>);
  return (
    <section class="trouble-strip" aria-label="In trouble" ref={area} hidden={entries.length === 0}>
      {entries.slice(0, named).map(button)}
      {rest[0] && (
        <button type="button" data-severity={rest[0].severity} onClick={openAll}>
          {rest.length} more
        </button>
      )}
    </section>
  );
}

const button = ({ key, who, words, severity, open }: Entry) => (
  <button key={key} type="button" data-severity={severity} onClick={open}>
    <Icon name={severity} />
    <span class="clipped">
      <small>{words}</small> {who}
    </span>
  </button>
);
