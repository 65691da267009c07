# Over docker-compose.yml: the board and ingest serve HTTPS on their usual ports. See docs/operations.md.

x-tls: &tls
  environment:
    PARBOARD_TLS_CERT_FILE: /tls/cert.pem
    PARBOARD_TLS_KEY_FILE: /tls/key.pem
  volumes: ["${TLS_FOLDER:?name the folder that holds cert.pem and key.pem}:/tls:ro"]

services:
  board: *tls
  ingest: *tls
