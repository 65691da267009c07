# These watch Parboard itself. Fireground alarms go by webhook, which is faster and keeps their order.
groups:
  - name: parboard
    rules:
      - alert: ParboardNotScraped
        expr: absent(up{job="parboard"})
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: Prometheus has no Parboard targets. Check that Parboard is running, and its Metrics address.

      # One ready replica is enough. A target that cannot be scraped counts as not ready.
      - alert: ParboardServiceDown
        expr: max by (process) (parboard_service_ready{job="parboard"} or up{job="parboard"} * 0) == 0
        for: 15s
        labels: {severity: critical}
        annotations:
          summary: The {{ $labels.process }} service is down or not ready. Run `parboard status`.

      - alert: ParboardFallingBehind
        expr: max by (service, stream) (parboard_consumer_lag_seconds) > 2
        for: 30s
        labels: {severity: warning}
        annotations:
          summary: The {{ $labels.service }} service is over 2 s behind on the {{ $labels.stream }}. Check its load.

      - alert: ParboardIncidentStale
        expr: min by (district, incident) (parboard_incident_stale) == 1
        for: 15s
        labels: {severity: critical}
        annotations:
          summary: An incident in {{ $labels.district }} has stale figures. Tell command to rely on the radio.

      - alert: ParboardIngestRefusing
        expr: >
          sum(rate(parboard_ingest_frames_total{outcome="refused"}[2m]))
          / sum(rate(parboard_ingest_frames_total[2m])) > 0.05
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: Ingest is refusing over 5% of frames. Its answers to the base stations say why.

      - alert: ParboardReadingsRejected
        expr: >
          sum(rate(parboard_ingest_readings_total{outcome="rejected"}[2m]))
          / sum(rate(parboard_ingest_readings_total[2m])) > 0.05
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: Ingest is rejecting over 5% of readings. Its answers to the base stations say why.

      - alert: ParboardAirRulesFailing
        expr: sum(increase(parboard_air_pack_failures_total[5m])) > 0
        labels: {severity: critical}
        annotations:
          summary: The air rules failed on a pack, so an alarm may have been missed. Read the air service's log.

      - alert: ParboardAlarmsSlow
        expr: >
          histogram_quantile(0.9, sum by (le) (rate(parboard_alert_latency_seconds_bucket{severity="emergency"}[5m]))) > 1
        labels: {severity: warning}
        annotations:
          summary: Over a tenth of emergencies took more than 1 s to reach a webhook.

      # The counter first appears at 1, which increase() alone would not see.
      - alert: ParboardWebhookGaveUp
        expr: >
          sum by (district) (
            increase(parboard_webhook_outcomes_total{outcome="given_up"}[10m]) > 0
            or (
              parboard_webhook_outcomes_total{outcome="given_up"} > 0
              unless last_over_time(parboard_webhook_outcomes_total{outcome="given_up"}[10m] offset 10m)
            )
          )
        labels: {severity: critical}
        annotations:
          summary: An alert in {{ $labels.district }} never reached its webhook. Check the endpoint.

      - alert: ParboardRowsSetAside
        expr: sum(increase(parboard_recorder_rows_set_aside_total[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: The recorder set rows aside, so the record has a gap. Read its log.
