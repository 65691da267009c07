"""The air service's own metrics."""

from prometheus_client import Counter, Gauge, Histogram

READINGS = Counter("parboard_air_readings", "Readings taken in.")
PACKS = Gauge("parboard_air_packs", "Packs being followed.")
PACK_FAILURES = Counter("parboard_air_pack_failures", "Times that the rules failed on one pack and carried on.")
CONDITION_SECONDS = Histogram(
    "parboard_air_condition_seconds",
    "From a frame's arrival at ingest until the conditions that it changed are on disk.",
    buckets=(0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5),
)
