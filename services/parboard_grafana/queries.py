"""The PromQL that the region and incident wallboards share.

Every replica of the board service exports the same series, so each is read through `max`. A figure that an open
incident should have and does not becomes NaN, which spreads through a sum and shows as "no data".
"""

from dataclasses import dataclass

from parboard_grafana.panels import CAUTION, DANGER, NEUTRAL, NONE, WARNING, WELL, Query

INCIDENT = "district, incident"
PACK = f"{INCIDENT}, unit, seat, slot"
AIR_LEVELS = (("air_critical", "CRITICAL", DANGER), ("low_air", "LOW", WARNING), ("turn_back", "TURN BACK", CAUTION))
SEVERITIES = (("emergency", DANGER), ("urgent", WARNING), ("warning", CAUTION), ("notice", NEUTRAL))


def relabel(expr: str, label: str, pattern: str, replacement: str) -> str:
    return f'label_replace({expr}, "{label}", "{replacement}", "{label}", "(?s){pattern}")'


def with_pack_name(expr: str) -> str:
    """Adds `pack`, as in "E23 nozzle" or "T5 stand-in 2 (estimated)". Only measured air goes unmarked."""
    joined = f'label_join({expr}, "pack", " ", "unit", "seat", "slot", "source")'
    named = relabel(joined, "pack", " ?(?:(.*(?:unassigned|stand-in) .*)|(.*) [^ ]+) ([a-z]+)", "$1$2 ($3)")
    return relabel(named, "pack", "(.*) [(]telemetry[)]", "$1")


@dataclass(frozen=True)
class Incidents:
    """The incidents that a label matcher picks."""

    matcher: str

    def gauge(self, metric: str, by: str = INCIDENT, where: str = "") -> str:
        return f"max by ({by}) (parboard_{metric}{{{self.matcher}{where and ', '}{where}}})"

    def listed(self, where: str = "") -> str:
        return self.gauge("incident_info", where=where)

    @property
    def titles(self) -> str:
        """1 for each, with a `title` such as "DRILL / metro / Elm Street"."""
        # Replicas can disagree on a name for one scrape, and two matches would fail the whole query.
        info = f"topk by ({INCIDENT}) (1, {self.gauge('incident_info', f'{INCIDENT}, name, drill')})"
        joined = f'label_join({info}, "title", " / ", "drill", "district", "name")'
        return relabel(relabel(joined, "title", "true(.*)", "DRILL$1"), "title", "false / (.*)", "$1")

    def titled(self, expr: str) -> str:
        return f"({expr}) * on ({INCIDENT}) group_left (title) {self.titles}"

    def or_unknown(self, expr: str) -> str:
        return f"(({expr}) or on ({INCIDENT}) {self.listed()} * NaN)"

    def alerts(self, by: str, where: str = "") -> str:
        return f"sum by ({by}) ({self.gauge('alerts_open', f'{INCIDENT}, kind, severity, state', where)})"

    @property
    def par_state(self) -> str:
        """0 between PARs, 1 while one is called, 2 once it is overdue."""
        return f"{self.gauge('par_open')} + {self.gauge('par_overdue')}"

    @property
    def par_countdown_s(self) -> str:
        return f"clamp_min({self.gauge('par_due_timestamp_seconds')} - time(), 0) or {self.gauge('par_open')} * 0 - 1"

    def pack_gauge(self, metric: str) -> str:
        return self.gauge(f"pack_{metric}", f"{PACK}, source")

    def threshold_psi(self, name: str) -> str:
        return self.gauge("pack_threshold_psi", PACK, f'threshold="{name}"')

    def percent_of_rated(self, psi: str) -> str:
        return f"(100 * {psi} / on ({PACK}) group_left () {self.threshold_psi('rated')})"

    @property
    def air_percent(self) -> str:
        return self.percent_of_rated(self.pack_gauge("pressure_psi"))

    def by_air_level(self, packs: str) -> list[Query]:
        """One query for each colour, since thresholds differ by district and cylinder and a panel's own cannot."""
        queries, worse = [], ""
        for threshold, word, colour in AIR_LEVELS:
            reached = (
                f"({self.pack_gauge('pressure_psi')} <= on ({PACK}) group_left () {self.threshold_psi(threshold)})"
            )
            level = relabel(f"{packs} and on ({PACK}) {reached}{worse}", "pack", "(.*)", f"$1: {word}")
            queries.append(Query(level, "{{pack}}", colour))
            worse += f" unless on ({PACK}) {reached}"
        return [*queries, Query(packs + worse, "{{pack}}", WELL)]

    def without(self, packs: str) -> str:
        """For each incident that has no such pack: `NONE` if its air is known, and NaN if not."""
        known = f"{self.gauge('packs_on_air')} * 0 + {NONE}"
        return f"{self.or_unknown(known)} unless on ({INCIDENT}) {packs}"
