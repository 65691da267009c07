import type { FunctionComponent } from "preact";
import type { Session } from "../api/types";
import { Dispatch } from "../pages/Dispatch";
import { IncidentList } from "../pages/IncidentList";
import { PastIncidents } from "../pages/PastIncidents";
import { Roster } from "../pages/Roster";
import { Shift } from "../pages/Shift";
import { SignInLinks } from "../pages/SignInLinks";
import { Webhooks } from "../pages/Webhooks";

interface ListedPage {
  path: string;
  label: string;
  View: FunctionComponent;
  /** Every role, unless this names some. */
  roles?: Session["role"][];
}

/** A line here gives a page its address and its place in the navigation bar. */
export function pagesFor(role: Session["role"]): ListedPage[] {
  const pages: ListedPage[] = [
    { path: "/", label: "Incidents", View: IncidentList },
    { path: "/dispatch", label: "Dispatch", View: Dispatch },
    { path: "/shift", label: "Shift", View: Shift },
    { path: "/roster", label: "Roster", View: Roster },
    { path: "/past", label: "Past", View: PastIncidents },
    { path: "/links", label: "Sign-in links", View: SignInLinks, roles: ["admin"] },
    { path: "/webhooks", label: "Webhooks", View: Webhooks, roles: ["admin"] },
  ];
  return pages.filter(({ roles }) => roles?.includes(role) ?? true);
}
