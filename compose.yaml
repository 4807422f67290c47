# Not yet run in Docker: see "Compose" in docs/operations.md.
x-tenderflow: &tenderflow
  build: .
  init: true
  environment:
    DATABASE_URL: postgres://postgres:${POSTGRES_PASSWORD:?}@postgres/tenderflow
    TEMPORAL_ADDRESS: temporal:7233
    TENDERFLOW_ENCRYPTION_KEY: ${TENDERFLOW_ENCRYPTION_KEY:?}
    TENDERFLOW_WORKER_METRICS_ADDRESS: 0.0.0.0:9464
    # These come from .env, if they are there.
    TENDERFLOW_OLD_ENCRYPTION_KEYS:
    TENDERFLOW_PUBLIC_URL:
    TENDERFLOW_TRUSTED_PROXIES:
    TENDERFLOW_KEEP_DELIVERY_LOGS_DAYS:
    TENDERFLOW_KEEP_IDEMPOTENCY_KEYS_DAYS:
    TENDERFLOW_SMTP_URL:
    TENDERFLOW_MAIL_FROM:
    TENDERFLOW_ALLOWED_NETWORKS:
    TENDERFLOW_TEMPORAL_UI_URL:

x-service: &service
  <<: *tenderflow
  restart: unless-stopped
  stop_grace_period: 15s
  depends_on:
    migrate: { condition: service_completed_successfully }
    temporal-namespace: { condition: service_completed_successfully }

x-postgres: &postgres
  image: postgres:18
  restart: unless-stopped
  healthcheck:
    test: pg_isready --host 127.0.0.1 --username postgres
    interval: 2s
    retries: 30

x-temporal-tools: &temporal-tools
  image: temporalio/admin-tools:1.32.0
  entrypoint: [sh, -ec]

services:
  postgres:
    <<: *postgres
    environment:
      POSTGRES_DB: tenderflow
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: ["postgres:/var/lib/postgresql"]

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

  # A server of its own, so that either database can be restored without the other.
  temporal-postgres:
    <<: *postgres
    environment:
      POSTGRES_PASSWORD: ${TEMPORAL_POSTGRES_PASSWORD:?}
    volumes: ["temporal-postgres:/var/lib/postgresql"]

  temporal-schema:
    <<: *temporal-tools
    environment:
      SQL_PLUGIN: postgres12
      SQL_HOST: temporal-postgres
      SQL_PORT: 5432
      SQL_USER: postgres
      SQL_PASSWORD: ${TEMPORAL_POSTGRES_PASSWORD:?}
    command:
      - |
        for store in temporal visibility; do
          export SQL_DATABASE=$$store
          temporal-sql-tool create-database
          temporal-sql-tool setup-schema --version 0.0
          temporal-sql-tool update-schema --schema-name postgresql/v12/$$store
        done
    depends_on:
      temporal-postgres: { condition: service_healthy }

  # It asks for no credential, so it publishes no port.
  temporal:
    image: temporalio/server:1.32.0
    restart: unless-stopped
    environment:
      DB: postgres12
      POSTGRES_SEEDS: temporal-postgres
      DB_PORT: 5432
      POSTGRES_USER: postgres
      POSTGRES_PWD: ${TEMPORAL_POSTGRES_PASSWORD:?}
      DBNAME: temporal
      VISIBILITY_DBNAME: visibility
      # Each of its four services has both pools, and Postgres allows 100 connections.
      SQL_MAX_CONNS: 12
      SQL_VIS_MAX_CONNS: 6
      # Fixed for the life of the database.
      NUM_HISTORY_SHARDS: 64
      BIND_ON_IP: 0.0.0.0
      DYNAMIC_CONFIG_FILE_PATH: /etc/temporal/tuning.yaml
      TEMPORAL_ALLOW_NO_AUTH: "true"
    configs: [{ source: temporal-tuning, target: /etc/temporal/tuning.yaml }]
    depends_on:
      temporal-schema: { condition: service_completed_successfully }

  temporal-namespace:
    <<: *temporal-tools
    environment:
      TEMPORAL_ADDRESS: temporal:7233
    command:
      - |
        for try in $$(seq 60); do
          temporal operator namespace describe --namespace default && exit
          temporal operator namespace create --namespace default --retention 30d || sleep 2
        done
        exit 1
    depends_on: [temporal]

  # Whoever reaches it can end any workflow. It runs only when it is asked for, and only on loopback.
  temporal-ui:
    image: temporalio/ui:2.49.1
    profiles: [ui]
    environment:
      TEMPORAL_ADDRESS: temporal:7233
    ports: ["127.0.0.1:8233:8080"]
    depends_on: [temporal]

configs:
  # Otherwise every step of a workflow waits for a 50 ms tick, and for a trip through a task queue.
  temporal-tuning:
    content: |
      history.transferProcessorMaxPollRPS: [{ value: 1000 }]
      system.enableActivityEagerExecution: [{ value: true }]

volumes:
  postgres:
  temporal-postgres:
