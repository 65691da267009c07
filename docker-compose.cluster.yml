# Over docker-compose.yml: three NATS nodes, and two replicas of each service that publishes no port.
# docs/operations.md says how to switch to it.

x-node-environment: &node-environment
  NATS_PASSWORD: ${NATS_PASSWORD:?run make compose}
  NATS_ROUTE_PASSWORD: ${NATS_ROUTE_PASSWORD:?run make compose}
  NATS_ROUTES: >-
    ["nats://route:${NATS_ROUTE_PASSWORD:?run make compose}@nats:6222",
    "nats://route:${NATS_ROUTE_PASSWORD:?run make compose}@nats-2:6222",
    "nats://route:${NATS_ROUTE_PASSWORD:?run make compose}@nats-3:6222"]

x-command: &command [nats-server, --config, /etc/parboard-nats/cluster.conf]

x-node: &node
  extends: {file: docker-compose.yml, service: nats}
  command: *command

x-client: &client
  environment:
    PARBOARD_NATS_URL: "nats://parboard:${NATS_PASSWORD:?run make compose}@nats:4222,\
      nats://parboard:${NATS_PASSWORD:?run make compose}@nats-2:4222,\
      nats://parboard:${NATS_PASSWORD:?run make compose}@nats-3:4222"
    PARBOARD_NATS_REPLICAS: "3"

x-worker: &worker
  <<: *client
  deploy:
    replicas: ${REPLICAS:-2}

services:
  board: *client
  ingest: *client
  air: *worker
  accountability: *worker
  par: *worker
  alerting: *worker
  recorder: *worker

  nats:
    command: *command
    environment: {<<: *node-environment, NATS_SERVER_NAME: nats-1}
    # Not the single server's store: the cluster starts empty, and the recorder fills it from Postgres.
    volumes: ["nats-1:/data"]

  nats-2:
    <<: *node
    environment: {<<: *node-environment, NATS_SERVER_NAME: nats-2}
    volumes: ["nats-2:/data"]

  nats-3:
    <<: *node
    environment: {<<: *node-environment, NATS_SERVER_NAME: nats-3}
    volumes: ["nats-3:/data"]

volumes:
  nats-1:
  nats-2:
  nats-3:
