import { useState } from "preact/hooks";
import { sessionProblem, signIn } from "../api/session";
import { Page } from "../shell/Page";

export function SignIn() {
  const [token, setToken] = useState("");
  const [busy, setBusy] = useState(false);

  async function submit(event: Event) {
    event.preventDefault();
    setBusy(true);
    await signIn(token);
    setBusy(false);
  }

  return (
    <Page title="Sign in">
      <p class="muted">
        Scan your QR code, open your sign-in link, or paste it here. <code>parboard up</code> prints the first one, and
        an administrator makes the rest.
      </p>
      <form onSubmit={submit}>
        <label class="label" for="token">
          Sign-in link or token
        </label>
        <input
          id="token"
          type="password"
          autocomplete="off"
          required
          value={token}
          onInput={(event) => setToken(event.currentTarget.value)}
        />
        <button type="submit" class="primary" disabled={busy}>
          Sign in
        </button>
      </form>
      <p class="problem" role="alert">
        {sessionProblem.value}
      </p>
    </Page>
  );
}
