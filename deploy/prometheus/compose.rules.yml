# A container that stops leaves Docker's DNS, so it has no failed scrape for ParboardServiceDown to see.
groups:
  - name: parboard-compose
    rules:
      - alert: ParboardServiceMissing
        expr: >
          absent(up{job="parboard", process="ingest"})
          or absent(up{job="parboard", process="air"})
          or absent(up{job="parboard", process="accountability"})
          or absent(up{job="parboard", process="par"})
          or absent(up{job="parboard", process="alerting"})
          or absent(up{job="parboard", process="recorder"})
          or absent(up{job="parboard", process="board"})
        for: 15s
        labels: {severity: critical}
        annotations:
          summary: The {{ $labels.process }} service has no running container. Run `docker compose ps --all`.
