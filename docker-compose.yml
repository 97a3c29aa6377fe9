# Put SECRET_KEY, POSTGRES_PASSWORD and RISKPANEL_URL in a file named .env, then run `docker compose up -d`.
# See docs/deployment.md.

x-riskpanel: &riskpanel
  build: .
  restart: unless-stopped
  volumes:
    - data:/data
  environment:
    SECRET_KEY: ${SECRET_KEY:?Set SECRET_KEY to 50 or more random characters}
    RISKPANEL_URL: ${RISKPANEL_URL:?Set RISKPANEL_URL to the address that people will use}
    DATABASE_URL: postgresql://riskpanel:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}@postgres/riskpanel
    REDIS_URL: redis://redis
    # An empty value means Riskpanel's default.
    REDIS_KEY_PREFIX: ${REDIS_KEY_PREFIX:-}
    EMAIL_URL: ${EMAIL_URL:-}
    EMAIL_FROM: ${EMAIL_FROM:-}
    ALLOWED_HOSTS: ${ALLOWED_HOSTS:-}
    WEB_PROCESSES: ${WEB_PROCESSES:-}
    JOB_TIMEOUT: ${JOB_TIMEOUT:-}
    TIME_ZONE: ${TIME_ZONE:-}
    # The web port is published on loopback only, so whatever reaches it is your proxy.
    TRUSTED_PROXY: ${TRUSTED_PROXY:-*}
    LOG_LEVEL: ${LOG_LEVEL:-INFO}

services:
  web:
    <<: *riskpanel
    # Applies the migrations, then serves.
    command: ["riskpanel", "serve", "--host", "0.0.0.0", "--port", "8000"]
    ports:
      - "127.0.0.1:8000:8000"
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_healthy }
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/health/', timeout=8)"]
      interval: 15s
      timeout: 10s
      start_period: 60s

  worker:
    <<: *riskpanel
    command: ["riskpanel", "worker"]
    # A quarter of the usual weight, so that experts' saves come before a run.
    cpu_shares: 256
    depends_on:
      web: { condition: service_healthy }
    healthcheck:
      test: ["CMD-SHELL", "celery -A config.celery inspect ping --destination celery@$$(hostname)"]
      interval: 60s
      timeout: 30s
      start_period: 60s

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: riskpanel
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "riskpanel"]
      interval: 5s
      retries: 12

  redis:
    image: redis:7
    restart: unless-stopped
    command: ["redis-server", "--maxmemory-policy", "noeviction", "--appendonly", "yes"]
    volumes:
      - redis:/data
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

volumes:
  data:
  postgres:
  redis:
