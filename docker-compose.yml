# Put POSTGRES_PASSWORD, and any CADANGAN_ setting, in a file named .env. See docs/deployment.md.
x-cadangan: &cadangan
  build: .
  init: true
  environment:
    DATABASE_URL: postgresql://cadangan@postgres:5432/cadangan
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    REDIS_URL: redis://redis:6379/0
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
  migrate:
    <<: *cadangan
    command: [cadangan, manage, migrate]
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  web:
    <<: *cadangan
    command: [cadangan, serve]
    ports:
      - 127.0.0.1:8000:8000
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
