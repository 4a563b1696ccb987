# Needs KUTAY_SECRET_KEY and POSTGRES_PASSWORD in the environment, or in .env. See docs/running.md.
x-kutay: &kutay
  build: .
  init: true
  restart: unless-stopped
  environment:
    DATABASE_URL: postgres://kutay:${POSTGRES_PASSWORD:?choose a database password}@postgres/kutay
    REDIS_URL: redis://redis:6379/0
    KUTAY_SECRET_KEY: ${KUTAY_SECRET_KEY:?choose a long random key}
    KUTAY_HOSTS: ${KUTAY_HOSTS:-}

services:
  web:
    <<: *kutay
    command: kutay serve --host 0.0.0.0 --no-worker
    ports: ["127.0.0.1:8000:8000"]
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 5s
      start_period: 120s

  worker:
    <<: *kutay
    command: kutay worker
    depends_on:
      web: {condition: service_healthy} # it has migrated the database

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

  postgres:
    image: postgres:15-alpine
    restart: unless-stopped
    environment:
      POSTGRES_USER: kutay
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a database password}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=kutay]
      interval: 5s

volumes:
  database:
