# Grafana fills in PARBOARD_PROMETHEUS_URL from its own environment.
apiVersion: 1
datasources:
  - uid: parboard-prometheus
    name: Parboard
    type: prometheus
    access: proxy
    url: $PARBOARD_PROMETHEUS_URL
    jsonData:
      httpMethod: POST
      timeInterval: 5s
