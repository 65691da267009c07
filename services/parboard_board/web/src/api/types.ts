/** Short names for the API's shapes. `npm run types` writes schema.d.ts from the OpenAPI document. */
import type { components } from "./schema";

type Schemas = components["schemas"];

export type Air = Schemas["AirView"];
export type Alert = Schemas["Alert"];
export type Board = Schemas["Board"];
export type District = Schemas["DistrictView"];
export type IncidentSummary = Schemas["IncidentSummary"];
export type LiveMessage = Schemas["LiveMessage"];
export type Member = Schemas["MemberView"];
export type OpenPar = Schemas["OpenPar"];
export type Session = Schemas["Session"];
export type Severity = Alert["severity"];
export type Stale = Schemas["Stale"];
export type StandIn = Schemas["StandInView"];
export type Unit = Schemas["UnitView"];
export type Command = Schemas["AnyCommand"];
export type { Schemas };
