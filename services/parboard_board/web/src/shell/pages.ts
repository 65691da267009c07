import type { FunctionComponent } from "preact";
import { Audit } from "../admin/Audit";
import { Districts } from "../admin/Districts";
import { Packs } from "../admin/Packs";
import { Policy } from "../admin/Policy";
import { RegionalTokens } from "../admin/RegionalTokens";
import { Stations } from "../admin/Stations";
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
  /** Without one, the page is not in the navigation bar. */
  label?: string;
  View: FunctionComponent;
  /** Every role, unless this names some. */
  roles?: Session["role"][];
}

/** A line here gives a page its address and its place in the navigation bar. */
export function pagesFor({ role, incident }: Session): ListedPage[] {
  const pages: ListedPage[] = [
    { path: "/", label: "Incidents", View: IncidentList },
    { path: "/dispatch", label: "Dispatch", View: Dispatch },
    { path: "/shift", label: "Shift", View: Shift },
    { path: "/roster", label: "Roster", View: Roster },
    { path: "/past", label: "Past", View: PastIncidents },
    { path: "/links", label: "Sign-in links", View: SignInLinks, roles: ["admin"] },
    { path: "/webhooks", label: "Webhooks", View: Webhooks, roles: ["admin"] },
    { path: "/admin", label: "Admin", View: Districts, roles: ["admin"] },
    { path: "/admin/policy", View: Policy, roles: ["admin"] },
    { path: "/admin/stations", View: Stations, roles: ["admin"] },
    { path: "/admin/packs", View: Packs, roles: ["admin"] },
    { path: "/admin/audit", View: Audit, roles: ["admin"] },
    { path: "/admin/region", View: RegionalTokens, roles: ["admin"] },
  ];
  if (incident) return pages.filter(({ path }) => path === "/");
  return pages.filter(({ roles }) => roles?.includes(role) ?? true);
}
