# For the Prometheus in docker-compose.yml.
global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files:
  - rules.yml
  - compose.rules.yml

scrape_configs:
  - job_name: parboard
    # Docker answers a service's name with the address of every replica.
    dns_sd_configs:
      - names: [ingest, air, accountability, par, alerting, recorder, board]
        type: A
        port: 9100
        refresh_interval: 5s
    relabel_configs:
      - source_labels: [__meta_dns_name]
        target_label: process

# The rules reach nobody until this names your Alertmanager.
# alerting:
#   alertmanagers:
#     - static_configs:
#         - targets: ["alertmanager.example:9093"]
