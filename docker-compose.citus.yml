# planshift on a Citus coordinator and two workers. UNTESTED: no test starts these containers.
#
#   docker compose --file docker-compose.citus.yml up --build --detach

x-node: &node
  image: citusdata/citus:14
  restart: unless-stopped
  # Logical decoding lets a shard move while it is written.
  command: [postgres, -c, wal_level=logical]
  environment:
    POSTGRES_USER: planshift
    POSTGRES_PASSWORD: "${POSTGRES_PASSWORD:-planshift}"
    # The nodes log in to each other with this.
    PGPASSWORD: "${POSTGRES_PASSWORD:-planshift}"
  healthcheck:
    test: [CMD, pg_isready, --host, 127.0.0.1, --username, planshift]
    interval: 2s
    retries: 60

x-connection: &connection
  DATABASE_URL: postgres://planshift@coordinator/planshift
  PGPASSWORD: "${POSTGRES_PASSWORD:-planshift}"

services:
  coordinator:
    <<: *node
    volumes: ["coordinator:/var/lib/postgresql"]
  worker-1:
    <<: *node
    volumes: ["worker-1:/var/lib/postgresql"]
  worker-2:
    <<: *node
    volumes: ["worker-2:/var/lib/postgresql"]

  join:
    image: citusdata/citus:14
    depends_on:
      coordinator: {condition: service_healthy}
      worker-1: {condition: service_healthy}
      worker-2: {condition: service_healthy}
    environment: *connection
    entrypoint: [psql, "postgres://planshift@coordinator/planshift", --set, ON_ERROR_STOP=1]
    command:
      - --command=SELECT citus_set_coordinator_host('coordinator', 5432)
      - --command=SELECT citus_add_node('worker-1', 5432)
      - --command=SELECT citus_add_node('worker-2', 5432)

  distribute:
    build: .
    depends_on:
      join: {condition: service_completed_successfully}
    environment: *connection
    command: [migrate, --distribute]

  planshift:
    build: .
    restart: unless-stopped
    depends_on:
      distribute: {condition: service_completed_successfully}
    ports:
      - "127.0.0.1:${PLANSHIFT_PORT:-8080}:8080"
    environment:
      <<: *connection
      PLANSHIFT_API_KEYS:
      PLANSHIFT_POOL_SIZE:
      RUST_LOG:
    stop_grace_period: 20s
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

volumes:
  coordinator:
  worker-1:
  worker-2:
