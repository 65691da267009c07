# Parboard on one server. Start it with `make compose`, which first writes the secrets to .env.
# docs/operations.md explains the settings, and how this file was checked.
name: parboard

x-lasting: &lasting
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: {max-size: 10m, max-file: "3"}

x-check-timing: &check-timing
  interval: 10s
  timeout: 5s
  retries: 3
  start_period: 60s

x-environment: &environment
  PARBOARD_NATS_URL: nats://parboard:${NATS_PASSWORD:?run make compose}@nats:4222
  PARBOARD_INTERNAL_HOST: 0.0.0.0
  PARBOARD_INTERNAL_PORT: "9100"

x-database: &database
  PARBOARD_DATABASE_URL: postgresql://parboard:${POSTGRES_PASSWORD:?run make compose}@postgres:5432/parboard?sslmode=disable

x-public: &public
  PARBOARD_HOST: 0.0.0.0
  PARBOARD_TRUSTED_PROXIES: ${TRUSTED_PROXIES:-}

x-service: &service
  <<: *lasting
  build: {context: ., dockerfile: deploy/Dockerfile}
  environment: *environment
  # A service waits for its servers by itself, so a Postgres that is unwell never keeps the alarms from starting.
  depends_on: [nats]
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  healthcheck:
    <<: *check-timing
    test:
      - CMD
      - python
      - -ISc
      - |
        import http.client, sys
        service = http.client.HTTPConnection("127.0.0.1:9100", timeout=3)
        service.request("GET", "/readyz")
        reply = service.getresponse()
        print(reply.read().decode(), end="")
        sys.exit(reply.status != 200)

x-worker: &worker
  <<: *service
  deploy:
    replicas: ${REPLICAS:-1}

services:
  board:
    <<: *service
    command: [parboard, serve, board]
    environment:
      <<: [*environment, *database, *public]
      PARBOARD_PORT: "8080"
      PARBOARD_INGEST_URL: ${INGEST_URL:-}
      PARBOARD_ADMIN_TOKEN: ${ADMIN_TOKEN:?run make compose}
    ports: ["${LISTEN_ADDRESS:-127.0.0.1}:${BOARD_PORT:-8080}:8080"]

  ingest:
    <<: *service
    command: [parboard, serve, ingest]
    environment:
      <<: [*environment, *public]
      PARBOARD_PORT: "8081"
    ports: ["${LISTEN_ADDRESS:-127.0.0.1}:${INGEST_PORT:-8081}:8081"]

  air:
    <<: *worker
    command: [parboard, serve, air]

  accountability:
    <<: *worker
    command: [parboard, serve, accountability]

  par:
    <<: *worker
    command: [parboard, serve, par]

  alerting:
    <<: *worker
    command: [parboard, serve, alerting]
    environment:
      <<: *environment
      # A container's own files are on the disk where Docker keeps its volumes, unless those have been moved.
      PARBOARD_DISK_PATH: /

  recorder:
    <<: *worker
    command: [parboard, serve, recorder]
    environment:
      <<: [*environment, *database]
      PARBOARD_KEEP_TELEMETRY_DAYS: ${KEEP_TELEMETRY_DAYS:-}
    volumes: ["backups:/backups"]

  nats:
    <<: *lasting
    image: nats:2.15.3-alpine
    command: [nats-server, --config, /etc/parboard-nats/nats.conf]
    environment:
      NATS_PASSWORD: ${NATS_PASSWORD:?run make compose}
    volumes: ["./deploy/nats:/etc/parboard-nats:ro", "nats:/data"]
    healthcheck:
      <<: *check-timing
      test: [CMD, wget, -q, -O, "-", "http://127.0.0.1:8222/healthz"]

  postgres:
    <<: *lasting
    image: postgres:18.6-bookworm
    environment:
      POSTGRES_USER: parboard
      POSTGRES_DB: parboard
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run make compose}
      # As in a data folder, so that text sorts alike in both.
      POSTGRES_INITDB_ARGS: --encoding=UTF8 --locale-provider=builtin --builtin-locale=C.UTF-8
    # From 18 on, the image keeps its data in 18/docker under this folder, and no longer in data/.
    volumes: ["postgres:/var/lib/postgresql"]
    shm_size: 256mb
    stop_grace_period: 60s
    healthcheck:
      <<: *check-timing
      # By TCP, because the server that sets up a new database answers on the socket alone.
      test: [CMD, pg_isready, "--dbname=postgresql://parboard@127.0.0.1:5432/parboard"]

  prometheus:
    <<: *lasting
    image: prom/prometheus:v3.16.0
    command:
      - --config.file=/etc/parboard-prometheus/compose.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=15d
      - --storage.tsdb.retention.size=5GB
      - --web.listen-address=0.0.0.0:9090
    volumes: ["./deploy/prometheus:/etc/parboard-prometheus:ro", "prometheus:/prometheus"]
    healthcheck:
      <<: *check-timing
      test: [CMD, wget, -q, -O, "-", "http://127.0.0.1:9090/-/ready"]

  grafana:
    <<: *lasting
    image: grafana/grafana:13.3.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?run make compose}
      GF_SECURITY_SECRET_KEY: ${GRAFANA_SECRET_KEY:?run make compose}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      PARBOARD_PROMETHEUS_URL: http://prometheus:9090
    volumes:
      - ./deploy/grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./deploy/grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards/parboard:ro
      - grafana:/var/lib/grafana
    ports: ["${GRAFANA_ADDRESS:-127.0.0.1}:${GRAFANA_PORT:-3000}:3000"]
    healthcheck:
      <<: *check-timing
      test: [CMD, wget, -q, -O, "-", "http://127.0.0.1:3000/api/health"]

volumes:
  backups:
  grafana:
  nats:
  postgres:
  prometheus:
