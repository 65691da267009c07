import { useState } from "preact/hooks";
import { call } from "../api/client";
import { usePolled } from "../api/polling";
import { formatCode, formatCount } from "../format/words";
import { Choices } from "../sheet/controls";
import { Row, RowButton, Rows } from "../tools/parts";
import { useChanges } from "./changes";

const REFRESH_MS = 2_000;
const OUTCOMES = { delivered: "Delivered", failed: "Retrying", given_up: "Given up", resent: "Resending" };

export function DeliveryLog({ path, timeZone }: { path: { district: string; webhook_id: string }; timeZone: string }) {
  const { change, count, notice } = useChanges();
  const [givenUpOnly, setGivenUpOnly] = useState(false);
  const query = givenUpOnly ? { outcome: "given_up" as const } : {};
  const load = () => call("get", "/districts/{district}/webhooks/{webhook_id}/deliveries", { path, query });
  const { value, problem } = usePolled(load, REFRESH_MS, `${count} ${givenUpOnly}`);
  const resend = (id: string) =>
    change(() => call("post", "/districts/{district}/webhooks/{webhook_id}/resend", { path, body: { change: id } }));
  return (
    <>
      <Choices
        label="Show"
        options={[false, true]}
        words={(only) => (only ? "Only given up" : "All")}
        picked={(only) => only === givenUpOnly}
        onPick={setGivenUpOnly}
      />
      {problem && <p class="problem">{problem}</p>}
      {notice}
      {value && (
        <Rows label={value.more ? "The newest deliveries" : "Deliveries"} empty="None.">
          {value.deliveries.map((each) => (
            <Row
              key={each.change}
              name={`${OUTCOMES[each.outcome]}: ${formatCode(each.kind)} ${each.type.replace("alert.", "")}`}
              facts={[
                new Date(each.at).toLocaleString([], { timeZone }),
                each.attempts > 1 && formatCount(each.attempts, "attempt"),
                each.detail,
                each.text,
              ]}
            >
              {each.outcome === "given_up" && <RowButton words="Resend" onClick={() => resend(each.change)} />}
            </Row>
          ))}
        </Rows>
      )}
    </>
  );
}
