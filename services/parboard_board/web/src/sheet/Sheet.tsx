/** One panel at a time, over the lanes. The top bar, the alerts and the NOT LIVE banner stay in view and in reach. */
import { signal } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { Board } from "../api/types";
import "./Sheet.css";

const current = signal<{ title: string; draw: (board: Board) => ComponentChildren; key: number } | null>(null);
let opened = 0;

/** `draw` is called again with each new board, so close over ids and not over units or members. */
export function openSheet(title: string, draw: (board: Board) => ComponentChildren): void {
  current.value = { title, draw, key: ++opened };
}

export function closeSheet(): void {
  current.value = null;
}

export function SheetHost({ board }: { board: Board }) {
  useEffect(() => closeSheet, []);
  const sheet = current.value;
  return (
    sheet && (
      <Sheet key={sheet.key} title={sheet.title}>
        {sheet.draw(board)}
      </Sheet>
    )
  );
}

function Sheet({ title, children }: { title: string; children: ComponentChildren }) {
  const element = useRef<HTMLElement>(null);
  useEffect(() => {
    const opener = document.activeElement;
    if (!element.current?.contains(opener)) element.current?.focus();
    const onKey = (event: KeyboardEvent) => event.key === "Escape" && closeSheet();
    document.addEventListener("keydown", onKey);
    return () => {
      document.removeEventListener("keydown", onKey);
      if (opener instanceof HTMLElement) opener.focus();
    };
  }, []);
  return (
    <section class="sheet" role="dialog" aria-label={title} tabIndex={-1} ref={element}>
      <header>
        <h2 class="clipped">{title}</h2>
        <button type="button" onClick={closeSheet}>
          Close
        </button>
      </header>
      <div class="sheet-body">{children}</div>
    </section>
  );
}
