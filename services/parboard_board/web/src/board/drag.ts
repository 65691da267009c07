/** Dragging a passport. Pointer events, because HTML drag and drop does not follow a finger. */
import { signal } from "@preact/signals";

// A gloved tap wanders.
const DRAG_FROM_PX = 20;

export const draggedUnit = signal<string | null>(null);
export const dragPoint = signal({ x: 0, y: 0 });
/** The `data-destination` under the finger. */
export const dragOver = signal<string | null>(null);

export function watchForDrag(down: PointerEvent, unitId: string, onDrop: (destination: string) => void): void {
  if (down.button !== 0 || draggedUnit.value) return;
  const listening = new AbortController();
  const options = { signal: listening.signal };

  function follow({ pointerId, clientX: x, clientY: y }: PointerEvent) {
    if (pointerId !== down.pointerId) return;
    if (!draggedUnit.value && Math.hypot(x - down.clientX, y - down.clientY) < DRAG_FROM_PX) return;
    draggedUnit.value = unitId;
    dragPoint.value = { x, y };
    dragOver.value =
      document.elementFromPoint(x, y)?.closest("[data-destination]")?.getAttribute("data-destination") ?? null;
  }

  function finish(event: PointerEvent) {
    if (event.pointerId !== down.pointerId) return;
    listening.abort();
    if (event.type === "pointerup" && dragOver.value) onDrop(dragOver.value);
    draggedUnit.value = dragOver.value = null;
  }

  addEventListener("pointermove", follow, options);
  addEventListener("pointerup", finish, options);
  addEventListener("pointercancel", finish, options);
}
