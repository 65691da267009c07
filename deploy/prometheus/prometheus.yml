# For a Prometheus on the machine that runs `parboard up`. docs/metrics.md explains it.
global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files:
  - rules.yml

scrape_configs:
  - job_name: parboard
    http_sd_configs:
      - url: http://127.0.0.1:8082/targets  # the Metrics address that `parboard status` prints

# The rules reach nobody until this names your Alertmanager.
# alerting:
#   alertmanagers:
#     - static_configs:
#         - targets: ["127.0.0.1:9093"]
