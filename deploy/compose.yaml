# The tests and benchmarks start FPS with the commands in this file.
name: fps

x-fps: &fps
  build: { context: .., dockerfile: deploy/Dockerfile }
  env_file: .env
  environment:
    DATABASE_URL: postgres://fps@postgres/fps
    # Outside the URL, a password can have any character.
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    REDIS_URL: redis://redis:6379/0
    FPS_PUBLIC_URL: https://${FPS_DOMAIN:?Set FPS_DOMAIN in .env}
    # Other containers, such as Prometheus, call the web server by its service's name.
    FPS_ALLOWED_HOSTS: web,${FPS_ALLOWED_HOSTS:-}
    FPS_TRUSTED_PROXIES: "1"
  volumes: ["data:/data"]
  init: true
  restart: unless-stopped
  depends_on:
    migrate: { condition: service_completed_successfully }
    redis: { condition: service_started }

services:
  migrate:
    <<: *fps
    command: fps migrate
    restart: "no"
    depends_on:
      postgres: { condition: service_healthy }

  web:
    <<: *fps
    command: gunicorn -c python:fps_site.gunicorn
    networks: [default, edge]

  # Runs the cycles and nothing else. Each process can serve one region at a time.
  worker:
    <<: *fps
    command: celery -A fps_site worker -Q cycles -n cycles@%h --concurrency 2 --without-mingle --without-gossip

  # Timers, pushes, mail, statistics, imports and simulations.
  chores:
    <<: *fps
    command: celery -A fps_site worker -Q chores -n chores@%h --concurrency 3 --without-mingle --without-gossip

  beat:
    <<: *fps
    command: celery -A fps_site beat

  postgres:
    image: postgres:15
    # A failed statement can hold a driver's position, so it stays out of the log.
    # Keepalives free a region's lock within half a minute if a worker's machine vanishes.
    command: >-
      postgres -c log_min_error_statement=panic -c log_error_verbosity=terse
      -c tcp_keepalives_idle=10 -c tcp_keepalives_interval=5 -c tcp_keepalives_count=3
    environment:
      POSTGRES_USER: fps
      POSTGRES_INITDB_ARGS: --encoding=UTF8
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: ["postgres:/var/lib/postgresql/data"]
    shm_size: 256mb
    healthcheck: { test: pg_isready -h 127.0.0.1 -U fps, interval: 2s, retries: 60 }
    restart: unless-stopped

  redis:
    image: redis:7
    command: redis-server --save "" --appendonly no
    restart: unless-stopped

  proxy:
    image: caddy:2
    environment:
      FPS_DOMAIN: ${FPS_DOMAIN}
    ports: ["80:80", "443:443"]
    networks: [edge]
    volumes: ["./Caddyfile:/etc/caddy/Caddyfile:ro", "certificates:/data"]
    restart: unless-stopped

networks:
  # Without IPv6 here, Docker relays each IPv6 client from the gateway's address, and all share its limits.
  # The subnet is private. Engines before 27 cannot choose one, and would not start.
  edge:
    enable_ipv6: true
    ipam: { config: [{ subnet: "fd6b:93c1:4e0a::/64" }] }

volumes: { data: {}, postgres: {}, certificates: {} }
