# Tend on PostgreSQL and its own Temporal server. It needs a file named .env
# beside it, with POSTGRES_PASSWORD and TEND_SECRET: see docs/operating.md.
x-tend: &tend
  build: .
  restart: unless-stopped
  stop_grace_period: 30s
  env_file: .env
  environment:
    TEND_DATABASE_URL: postgres://tend:${POSTGRES_PASSWORD:?set it in .env}@postgres/tend?sslmode=disable
    TEND_SECRET: ${TEND_SECRET:?set it in .env}
    TEND_TEMPORAL_ADDRESS: temporal:7233
    TEND_TEMPORAL_UI_URL: http://127.0.0.1:8233
    TEND_METRICS_LISTEN: 0.0.0.0:9090
  depends_on:
    postgres: {condition: service_healthy}
    temporal: {condition: service_healthy}
  healthcheck:
    test: [CMD, /tend, alive]
    interval: 15s
    timeout: 5s
    retries: 3

services:
  api:
    <<: *tend
    command: [api]
    ports: ["3000:3000"]

  worker:
    <<: *tend
    command: [worker]

  postgres:
    image: postgres:17.6-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: tend
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    command: [postgres, -c, max_connections=300]
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, tend]
      interval: 5s
      timeout: 5s
      retries: 20

  temporal:
    image: temporalio/auto-setup:1.29.1
    restart: unless-stopped
    environment:
      DB: postgres12
      DB_PORT: "5432"
      POSTGRES_SEEDS: postgres
      POSTGRES_USER: tend
      POSTGRES_PWD: ${POSTGRES_PASSWORD:?set it in .env}
      DEFAULT_NAMESPACE_RETENTION: 168h
    depends_on:
      postgres: {condition: service_healthy}
    healthcheck:
      test: [CMD, temporal, operator, namespace, describe, --namespace, default, --address, "temporal:7233"]
      interval: 5s
      timeout: 5s
      retries: 60

  temporal-ui:
    image: temporalio/ui:2.42.1
    restart: unless-stopped
    environment:
      TEMPORAL_ADDRESS: temporal:7233
      TEMPORAL_CSRF_COOKIE_INSECURE: "true"
    ports: ["127.0.0.1:8233:8080"] # it has no login
    depends_on:
      temporal: {condition: service_healthy}
    healthcheck:
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:8080/"]
      interval: 15s
      timeout: 5s
      retries: 3

volumes:
  postgres:
