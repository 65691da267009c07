import { useErrorBoundary } from "preact/hooks";
import { messageOf } from "../api/client";
import { session, sessionProblem } from "../api/session";
import { BoardPage } from "../board/BoardPage";
import { NotFound } from "../pages/NotFound";
import { SignIn } from "../pages/SignIn";
import { ReplayPage } from "../replay/ReplayPage";
import { Page } from "./Page";
import { pagesFor } from "./pages";
import { path, SIGN_IN_PATH } from "./router";

export function App() {
  // Without this, a page that failed to draw would keep its last figures and look live.
  const [failure] = useErrorBoundary((error) => console.error(error));
  if (failure) {
    return (
      <Page title="NOT LIVE">
        <p class="problem" role="alert">
          This page has failed: {messageOf(failure)}
        </p>
        <button type="button" class="primary" onClick={() => location.reload()}>
          Reload
        </button>
      </Page>
    );
  }
  if (session.value === undefined) return <Page title="Connecting…">{sessionProblem.value}</Page>;
  if (session.value === null || path.value === SIGN_IN_PATH) return <SignIn />;
  const page = pagesFor(session.value).find((each) => each.path === path.value);
  if (page) return <page.View />;
  const replayedId = path.value.match(/^\/incidents\/([\w-]+)\/replay\/?$/)?.[1];
  if (replayedId) return <ReplayPage key={replayedId} incidentId={replayedId} />;
  const incidentId = path.value.match(/^\/incidents\/([\w-]+)\/?$/)?.[1];
  return incidentId ? <BoardPage key={incidentId} incidentId={incidentId} /> : <NotFound />;
}
