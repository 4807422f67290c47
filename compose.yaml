# Not yet run: see "Installing" in docs/operations.md.
x-tenderflow: &tenderflow
  build: .
  init: true
  environment:
    DATABASE_URL: postgres://postgres:${POSTGRES_PASSWORD:?}@postgres/tenderflow
    TEMPORAL_ADDRESS: temporal:7233
    TENDERFLOW_ENCRYPTION_KEY: ${TENDERFLOW_ENCRYPTION_KEY:?}
    TENDERFLOW_PUBLIC_URL:

x-service: &service
  <<: *tenderflow
  restart: unless-stopped
  stop_grace_period: 15s
  depends_on:
    migrate: { condition: service_completed_successfully }
    temporal: { condition: service_healthy }

services:
  postgres:
    image: postgres:18
    restart: unless-stopped
    environment:
      POSTGRES_DB: tenderflow
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: ["postgres:/var/lib/postgresql"]
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username postgres
      interval: 2s
      retries: 30

  # Temporal's single-process server, on SQLite. A cluster takes its place through TEMPORAL_ADDRESS.
  temporal:
    image: temporalio/temporal:1.9.1
    restart: unless-stopped
    command: server start-dev --ip 0.0.0.0 --db-filename /home/temporal/temporal.db
    volumes: ["temporal:/home/temporal"]
    ports: ["127.0.0.1:8233:8233"]
    healthcheck:
      test: temporal operator namespace describe --namespace default
      interval: 2s
      retries: 30

  migrate:
    <<: *tenderflow
    command: migrate
    depends_on:
      postgres: { condition: service_healthy }

  api:
    <<: *service
    command: api
    ports: ["127.0.0.1:3000:3000"]

  worker:
    <<: *service
    command: worker

volumes:
  postgres:
  temporal:
