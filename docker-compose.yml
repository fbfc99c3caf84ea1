# Needs POSTGRES_PASSWORD in the environment or in .env; see docs/deployment.md.
x-vqa: &vqa
  build: .
  init: true
  restart: unless-stopped
  environment:
    DATABASE_URL: "postgres://vqa:${POSTGRES_PASSWORD:?set it to letters and digits, in .env}@postgres/vqa"
    REDIS_URL: redis://redis:6379/0
    VQA_ALLOWED_HOSTS: ${VQA_ALLOWED_HOSTS:-}
    VQA_HTTPS: ${VQA_HTTPS:-false}
  volumes:
    - data:/data
    - ${VQA_STUDIES:-./examples}:/studies:ro
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_healthy}

services:
  web:
    <<: *vqa
    command: [vqa, serve, --host, 0.0.0.0]
    ports:
      - "${VQA_BIND:-127.0.0.1}:${VQA_PORT:-8000}:8000"
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://localhost:8000/healthz')"]
      interval: 10s
      start_period: 30s

  worker:
    <<: *vqa
    command: [vqa, worker]

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: vqa
      POSTGRES_PASSWORD: "${POSTGRES_PASSWORD:?set it to letters and digits, in .env}"
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, localhost, --username, vqa]
      interval: 3s
      retries: 20

  redis:
    image: redis:7
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 3s
      retries: 20

volumes:
  data:
  postgres:
