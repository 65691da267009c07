import "./theme/page.css";
import { render } from "preact";
import { startSession } from "./api/session";
import { startOutbox } from "./commands/outbox";
import { App } from "./shell/App";

startSession();
startOutbox();
// A sign-in link opened over the sign-in page changes only the fragment, and loads nothing.
addEventListener("hashchange", startSession);
render(<App />, document.body);
