FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY Cargo.toml Cargo.lock ./
COPY migrations migrations
COPY benches benches
COPY console console
COPY crates crates
COPY picker picker
COPY src src
# The image uses the PostgreSQL in DATABASE_URL, so it leaves out the feature that downloads one.
# The cached target/ is not part of the layer, hence the copy.
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/source/target \
    cargo build --release --locked --no-default-features --features service \
    && cp target/release/planshift /usr/local/bin/planshift

FROM debian:bookworm-slim
# The certificates are for TLS to PostgreSQL and to webhook receivers; curl is for the health check.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates curl \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --no-create-home --shell /usr/sbin/nologin planshift
COPY --from=build /usr/local/bin/planshift /usr/local/bin/planshift
# Numeric, so that an orchestrator can tell that it is not root.
USER 10001:10001
# Off loopback, the service refuses to start without PLANSHIFT_API_KEYS.
ENV PLANSHIFT_LISTEN=0.0.0.0:8080
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=6s --start-period=30s \
    CMD ["sh", "-c", "curl --fail --silent --show-error --noproxy '*' \"http://127.0.0.1:${PLANSHIFT_LISTEN##*:}/readyz\""]
ENTRYPOINT ["planshift"]
CMD ["serve"]
