import type { ComponentChildren } from "preact";
import { session, signOut } from "../api/session";
import { ThemeButton } from "./ThemeButton";
import { useTitle } from "./title";
import "./Page.css";

/** The frame of every page but the board. */
export function Page({ title, children }: { title: string; children: ComponentChildren }) {
  useTitle(title);
  return (
    <>
      <header class="page-bar">
        <span class="brand">Parboard</span>
        {session.value && <span class="muted clipped">{session.value.name}</span>}
        {session.value && (
          <button type="button" onClick={signOut}>
            Sign out
          </button>
        )}
        <ThemeButton />
      </header>
      <main class="page">
        <h1>{title}</h1>
        {children}
      </main>
    </>
  );
}
