# See docs/production.md. The host's nginx ends TLS and passes requests to 127.0.0.1:8000.

x-application: &application
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  env_file: depository.env
  environment:
    DATABASE_URL: postgres://depository:${POSTGRES_PASSWORD:?set it in depository.env}@postgres/depository
    REDIS_URL: redis://redis:6379/0
    DEPOSITORY_HOME: /var/lib/depository
  volumes:
    - home:/var/lib/depository
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_started
  restart: unless-stopped

services:
  web:
    <<: *application
    command: gunicorn depository.wsgi --bind 0.0.0.0:8000 --workers 2 --threads 4
    ports:
      - 127.0.0.1:8000:8000
  due:
    <<: *application
    command: celery -A depository.celery worker --queues due --concurrency 4
  long:
    <<: *application
    command: celery -A depository.celery worker --queues long --concurrency 2
  beat:
    <<: *application
    command: celery -A depository.celery beat
  postgres:
    image: postgres:15
    # Its own log would otherwise quote rows and statements.
    command: postgres -c log_error_verbosity=terse -c log_min_error_statement=panic
    environment:
      POSTGRES_USER: depository
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username depository
      interval: 5s
      retries: 12
    restart: unless-stopped
  redis:
    image: redis:7
    command: redis-server --save ""
    restart: unless-stopped

volumes:
  database:
  home:
