import { call } from "./client";

/** Every district that this browser may see, with its own alerts and the incidents that are open or still sounding. */
export async function loadDistricts() {
  const { districts } = await call("get", "/districts", {});
  return Promise.all(
    districts.map(async (district) => {
      const list = await call("get", "/districts/{district}/incidents", { path: { district: district.id } });
      return {
        ...list,
        district,
        incidents: list.incidents.filter(
          ({ status, alerts }) => status === "open" || alerts.some((alert) => alert.state === "active"),
        ),
      };
    }),
  );
}
