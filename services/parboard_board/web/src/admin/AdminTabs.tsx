import { session } from "../api/session";
import { Link, path } from "../shell/router";
import "./admin.css";

const TABS = {
  "/admin": "Districts",
  "/admin/policy": "Policy",
  "/admin/stations": "Stations",
  "/admin/packs": "Packs",
  "/admin/audit": "Audit trail",
  "/admin/region": "Regional tokens",
};

export const isRegionalAdmin = () => session.value?.role === "admin" && session.value.district === null;

export const AdminTabs = () => (
  <nav class="admin-tabs" aria-label="Admin pages">
    {Object.entries(TABS)
      .filter(([href]) => href !== "/admin/region" || isRegionalAdmin())
      .map(([href, words]) => (
        <Link key={href} href={href} aria-current={href === path.value ? "page" : undefined}>
          {words}
        </Link>
      ))}
  </nav>
);
