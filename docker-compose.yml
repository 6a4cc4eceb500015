# Needs Compose 2.24 or later. The passwords and any CADANGAN_ setting go in a file named .env: see docs/compose.md.
x-cadangan: &cadangan
  build: .
  init: true
  environment:
    DATABASE_URL: postgresql://cadangan_app@postgres:5432/cadangan
    PGPASSWORD: &app-password ${POSTGRES_APP_PASSWORD:-${POSTGRES_PASSWORD}}
    REDIS_URL: redis://redis:6379/0
    # These overrule .env, which would hand over the superuser's password, or part the server from its port or volume.
    POSTGRES_PASSWORD: ""
    CADANGAN_HOME: /data
    CADANGAN_HOST: 0.0.0.0
    CADANGAN_PORT: ${CADANGAN_PORT:-8000}
  env_file:
    - path: .env
      required: false
  restart: unless-stopped
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  # A service, because the image runs its own set-up scripts only on an empty volume.
  database-role:
    image: postgres:17
    command: [psql, --quiet, --single-transaction, --set, ON_ERROR_STOP=1, --file, /database-role.sql]
    environment:
      PGHOST: postgres
      PGUSER: cadangan
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
      POSTGRES_APP_PASSWORD: *app-password
    volumes:
      - ./scripts/database-role.sql:/database-role.sql:ro,z
    depends_on:
      postgres:
        condition: service_healthy

  migrate:
    <<: *cadangan
    command: [cadangan, manage, migrate]
    restart: "no"
    depends_on:
      database-role:
        condition: service_completed_successfully

  web:
    <<: *cadangan
    command: [cadangan, serve]
    ports:
      # The same number on both sides, so that the link that the server prints works on the host.
      - 127.0.0.1:${CADANGAN_PORT:-8000}:${CADANGAN_PORT:-8000}
    volumes:
      - web:/data
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import os, urllib.request as web; web.urlopen("http://127.0.0.1:%s/healthz" % os.environ["CADANGAN_PORT"])
      interval: 15s
      timeout: 10s
      start_period: 30s

  worker:
    <<: *cadangan
    command: [cadangan, worker]
    healthcheck:
      test: [CMD, cadangan, manage, check_worker]
      interval: 60s
      timeout: 30s
      start_period: 30s

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: cadangan
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    restart: unless-stopped
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, cadangan]
      interval: 5s
      retries: 20

  # It needs no volume: the database knows what is left to do.
  redis:
    image: redis:7
    command: [redis-server, --save, "", --appendonly, "no"]
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  postgres:
  web:
