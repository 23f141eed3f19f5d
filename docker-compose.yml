services:
  planshift:
    build: .
    restart: unless-stopped
    depends_on:
      postgres:
        condition: service_healthy
    ports:
      - "127.0.0.1:${PLANSHIFT_PORT:-8080}:8080"
    environment:
      DATABASE_URL: postgres://planshift@postgres/planshift
      # Apart from the URL, where some characters would need escaping.
      PGPASSWORD: "${POSTGRES_PASSWORD:-planshift}"
      # A name with no value is passed on only when it is set, which leaves the service its own default.
      PLANSHIFT_API_KEYS:
      PLANSHIFT_DEMO:
      PLANSHIFT_HTTP_THREADS:
      PLANSHIFT_POOL_SIZE:
      PLANSHIFT_CORS_ORIGINS:
      PLANSHIFT_CUSTOMER_RATE:
      PLANSHIFT_CLIENT_TIMEOUT:
      PLANSHIFT_WEBHOOK_URL:
      PLANSHIFT_WEBHOOK_SECRET:
      PLANSHIFT_WEBHOOK_EVENTS:
      PLANSHIFT_WEBHOOK_TIMEOUT:
      PLANSHIFT_WEBHOOK_DELAYS:
      RUST_LOG:
    # Requests in flight get 15 seconds to finish.
    stop_grace_period: 20s
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

  # It publishes no port: only the service reaches it.
  postgres:
    image: postgres:17-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: planshift
      # Read once, when the volume is first filled.
      POSTGRES_PASSWORD: "${POSTGRES_PASSWORD:-planshift}"
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the temporary server of the first start answers on the socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, planshift]
      interval: 2s
      retries: 60

volumes:
  database:
