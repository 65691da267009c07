# Run with: promtool test rules rules.test.yml
# Each check lists every alert that is firing, so a false one fails it too.
rule_files: [rules.yml]
evaluation_interval: 5s

tests:
  - name: no targets
    interval: 5s
    input_series:
      - series: 'up{job="other"}'
        values: 1x60
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 10s
        exp_samples: []
      - expr: ALERTS{alertstate="firing"}
        eval_time: 1m
        exp_samples:
          - labels: 'ALERTS{alertstate="firing", alertname="ParboardNotScraped", job="parboard", severity="critical"}'
            value: 1

  - name: a quick restart or one dead replica is no outage, but a dead or unready service is
    interval: 5s
    input_series:
      - series: 'up{job="parboard", process="board", instance="b1"}'
        values: 1x60
      - series: 'parboard_service_ready{job="parboard", process="board", instance="b1"}'
        values: 1x60
      - series: 'up{job="parboard", process="board", instance="b2"}'
        values: 0x60
      - series: 'up{job="parboard", process="air", instance="a1"}'
        values: 1 1 0 1x8 0x40
      - series: 'parboard_service_ready{job="parboard", process="air", instance="a1"}'
        values: 1 1 stale 1x8 stale
      - series: 'up{job="parboard", process="par", instance="p1"}'
        values: 1x60
      - series: 'parboard_service_ready{job="parboard", process="par", instance="p1"}'
        values: 1x12 0x40
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 20s
        exp_samples: []
      - expr: ALERTS{alertstate="firing"}
        eval_time: 2m
        exp_samples:
          - labels: 'ALERTS{alertstate="firing", alertname="ParboardServiceDown", severity="critical", process="air"}'
            value: 1
          - labels: 'ALERTS{alertstate="firing", alertname="ParboardServiceDown", severity="critical", process="par"}'
            value: 1

  - name: lag counts once it lasts
    interval: 5s
    input_series:
      - series: 'up{job="parboard", process="board", instance="b1"}'
        values: 1x60
      - series: 'parboard_service_ready{job="parboard", process="board", instance="b1"}'
        values: 1x60
      - series: 'parboard_consumer_lag_seconds{service="air", stream="telemetry"}'
        values: 0 4 4 0x8 3x40
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 15s
        exp_samples: []
      - expr: ALERTS{alertstate="firing"}
        eval_time: 2m
        exp_samples:
          - labels: 'ALERTS{alertstate="firing", alertname="ParboardFallingBehind", severity="warning", service="air", stream="telemetry"}'
            value: 1

  - name: an incident is stale once no replica has live figures
    interval: 5s
    input_series:
      - series: 'up{job="parboard", process="board", instance="b1"}'
        values: 1x60
      - series: 'parboard_service_ready{job="parboard", process="board", instance="b1"}'
        values: 1x60
      - series: 'parboard_incident_stale{district="metro", incident="elm", instance="b1"}'
        values: 1x60
      - series: 'parboard_incident_stale{district="metro", incident="elm", instance="b2"}'
        values: 0x12 1x40
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 1m
        exp_samples: []
      - expr: ALERTS{alertstate="firing"}
        eval_time: 2m
        exp_samples:
          - labels: 'ALERTS{alertstate="firing", alertname="ParboardIncidentStale", severity="critical", district="metro", incident="elm"}'
            value: 1

  - name: one refusal in a hundred is borne, and one in five is not
    interval: 5s
    input_series:
      - series: 'up{job="parboard", process="board", instance="b1"}'
        values: 1x90
      - series: 'parboard_service_ready{job="parboard", process="board", instance="b1"}'
        values: 1x90
      - series: 'parboard_ingest_frames_total{outcome="stored"}'
        values: 0+100x90
      - series: 'parboard_ingest_frames_total{outcome="refused"}'
        values: 0+1x40 41+25x49
      - series: 'parboard_ingest_readings_total{outcome="accepted"}'
        values: 0+100x90
      - series: 'parboard_ingest_readings_total{outcome="rejected"}'
        values: 0+1x40 41+25x49
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 3m
        exp_samples: []
      - expr: ALERTS{alertstate="firing"}
        eval_time: 7m
        exp_samples:
          - labels: 'ALERTS{alertstate="firing", alertname="ParboardIngestRefusing", severity="warning"}'
            value: 1
          - labels: 'ALERTS{alertstate="firing", alertname="ParboardReadingsRejected", severity="warning"}'
            value: 1

  - name: one failure in the air rules or the recorder is reported
    interval: 5s
    input_series:
      - series: 'up{job="parboard", process="board", instance="b1"}'
        values: 1x60
      - series: 'parboard_service_ready{job="parboard", process="board", instance="b1"}'
        values: 1x60
      - series: 'parboard_air_pack_failures_total'
        values: 0x12 1x40
      - series: 'parboard_recorder_rows_set_aside_total'
        values: 0x12 1x40
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 1m
        exp_samples: []
      - expr: ALERTS{alertstate="firing"}
        eval_time: 2m
        exp_samples:
          - labels: 'ALERTS{alertstate="firing", alertname="ParboardAirRulesFailing", severity="critical"}'
            value: 1
          - labels: 'ALERTS{alertstate="firing", alertname="ParboardRowsSetAside", severity="warning"}'
            value: 1

  - name: slow emergencies
    interval: 5s
    input_series:
      - series: 'up{job="parboard", process="board", instance="b1"}'
        values: 1x60
      - series: 'parboard_service_ready{job="parboard", process="board", instance="b1"}'
        values: 1x60
      - series: 'parboard_alert_latency_seconds_bucket{severity="emergency", le="1.0"}'
        values: 0+1x12 12x40
      - series: 'parboard_alert_latency_seconds_bucket{severity="emergency", le="10.0"}'
        values: 0+1x53
      - series: 'parboard_alert_latency_seconds_bucket{severity="emergency", le="+Inf"}'
        values: 0+1x53
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 1m
        exp_samples: []
      - expr: ALERTS{alertstate="firing"}
        eval_time: 3m
        exp_samples:
          - labels: 'ALERTS{alertstate="firing", alertname="ParboardAlarmsSlow", severity="warning"}'
            value: 1

  - name: the first delivery given up is seen, then forgotten, and so is the next
    interval: 5s
    input_series:
      - series: 'up{job="parboard", process="board", instance="b1"}'
        values: 1x300
      - series: 'parboard_service_ready{job="parboard", process="board", instance="b1"}'
        values: 1x300
      - series: 'parboard_webhook_outcomes_total{district="metro", outcome="failed"}'
        values: 0+1x300
      - series: 'parboard_webhook_outcomes_total{district="metro", outcome="given_up"}'
        values: _x12 1x200 2x80
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 30s
        exp_samples: []
      - expr: ALERTS{alertstate="firing"}
        eval_time: 2m
        exp_samples:
          - labels: 'ALERTS{alertstate="firing", alertname="ParboardWebhookGaveUp", severity="critical", district="metro"}'
            value: 1
      - expr: ALERTS{alertstate="firing"}
        eval_time: 15m
        exp_samples: []
      - expr: ALERTS{alertstate="firing"}
        eval_time: 19m
        exp_samples:
          - labels: 'ALERTS{alertstate="firing", alertname="ParboardWebhookGaveUp", severity="critical", district="metro"}'
            value: 1
