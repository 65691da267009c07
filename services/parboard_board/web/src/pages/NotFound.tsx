import { Page } from "../shell/Page";
import { Link } from "../shell/router";

export function NotFound({ detail = "There is no page at this address." }: { detail?: string }) {
  return (
    <Page title="Not found">
      <p>{detail}</p>
      <p>
        <Link href="/">See the open incidents</Link>
      </p>
    </Page>
  );
}
