import type { ComponentChildren } from "preact";
import { session, signOut } from "../api/session";
import { pagesFor } from "./pages";
import { Link, path } from "./router";
import { ThemeButton } from "./ThemeButton";
import { useTitle } from "./title";
import "./Page.css";

/** The frame of every page but the board. */
export function Page({ title, wide, children }: { title: string; wide?: boolean; children: ComponentChildren }) {
  useTitle(title);
  return (
    <>
      <header class="page-bar">
        <span class="brand">Parboard</span>
        {session.value && (
          <nav aria-label="Pages">
            {pagesFor(session.value)
              .filter(({ label }) => label)
              .map((page) => (
                <Link key={page.path} href={page.path} aria-current={page.path === path.value ? "page" : undefined}>
                  {page.label}
                </Link>
              ))}
          </nav>
        )}
        {session.value && <span class="muted clipped">{session.value.name}</span>}
        {session.value && (
          <button type="button" onClick={signOut}>
            Sign out
          </button>
        )}
        <ThemeButton />
      </header>
      <main class={wide ? "page wide" : "page"}>
        <h1>{title}</h1>
        {children}
      </main>
    </>
  );
}
