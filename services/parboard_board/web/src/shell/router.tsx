import { signal } from "@preact/signals";
import type { ComponentChildren } from "preact";

export const SIGN_IN_PATH = "/signin";

export const path = signal(location.pathname);

addEventListener("popstate", () => {
  path.value = location.pathname;
});

export function navigate(to: string, { replace = false } = {}): void {
  history[replace ? "replaceState" : "pushState"](null, "", to);
  path.value = location.pathname;
}

export const incidentPath = (id: string) => `/incidents/${encodeURIComponent(id)}`;

type LinkProps = {
  href: string;
  class?: string;
  "aria-label"?: string;
  "aria-current"?: "page";
  children: ComponentChildren;
};

/** A link that changes page without a reload, so it works while the server is out of reach. */
export function Link(props: LinkProps) {
  function follow(event: MouseEvent) {
    if (event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    navigate(props.href);
  }
  return <a {...props} href={props.href} onClick={follow} />;
}
