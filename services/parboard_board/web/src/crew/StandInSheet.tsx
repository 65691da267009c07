import { mayCommand } from "../api/session";
import type { StandIn } from "../api/types";
import { toPsi } from "../format/pressure";
import { Group } from "../sheet/controls";
import { openSheet } from "../sheet/Sheet";
import { Action } from "./Action";
import { Keypad } from "./Keypad";
import { orderAndClose } from "./orders";

export function openStandIn({ id: stand_in, name, air }: StandIn): void {
  openSheet(name, (board) => (
    <>
      <p class="muted">A stand-in counts a crew's air down by estimate. No head count includes it.</p>
      {mayCommand.value && board.status === "open" && (
        <div class="sheet-row">
          <Keypad
            unit={board.pressure_unit}
            ratedPsi={air?.rated_psi}
            onEnter={(reading) =>
              orderAndClose(
                board,
                { type: "adjust_stand_in", stand_in, pressure_psi: toPsi(reading, board.pressure_unit) },
                `${name} at ${reading} ${board.pressure_unit}`,
              )
            }
          />
          <Group label="No longer needed">
            <Action board={board} subject={name} command={{ type: "remove_stand_in", stand_in }}>
              Remove
            </Action>
          </Group>
        </div>
      )}
    </>
  ));
}
