# docker compose up --build --scale worker=2
name: gridcommit

x-gridcommit: &gridcommit
  build:
    context: .
    dockerfile: docker/Dockerfile
  init: true
  read_only: true
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    redis:
      condition: service_healthy
  environment:
    REDIS_URL: redis://redis:6379
    WORKER_CONCURRENCY: ${WORKER_CONCURRENCY:-1}
    SHUTDOWN_GRACE_SECONDS: 25
    # Safe only while the port below is published on loopback. API_KEYS, once set, are required all the same.
    ALLOW_UNAUTHENTICATED: "true"
    API_KEYS: ${API_KEYS:-}
    ALLOWED_HOSTS: ${ALLOWED_HOSTS:-}
    PUBLIC_URL: ${PUBLIC_URL:-}
    WEBHOOK_SECRET: ${WEBHOOK_SECRET:-}
    WEBHOOK_ALLOWED_HOSTS: ${WEBHOOK_ALLOWED_HOSTS:-}
    LOG_LEVEL: ${LOG_LEVEL:-info}

services:
  api:
    <<: *gridcommit
    command: api
    ports:
      - 127.0.0.1:${PORT:-8080}:8080

  worker:
    <<: *gridcommit
    command: worker

  redis:
    image: redis:7-alpine
    # A 202 promises that the job is stored, so each write reaches the disk before it is acknowledged.
    command: redis-server --appendonly yes --appendfsync always --maxmemory-policy noeviction
    restart: unless-stopped
    volumes:
      - redis-data:/data
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 2s
      timeout: 3s
      retries: 30

volumes:
  redis-data:
