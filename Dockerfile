# Untested. Builds valid3d and adds it to the PostGIS image.
ARG PG_MAJOR=17
ARG POSTGIS=3.5

FROM rust:1.95-slim-bullseye AS rust

FROM postgis/postgis:${PG_MAJOR}-${POSTGIS} AS build
COPY --from=rust /usr/local/cargo /usr/local/cargo
COPY --from=rust /usr/local/rustup /usr/local/rustup
ENV CARGO_HOME=/usr/local/cargo RUSTUP_HOME=/usr/local/rustup PATH=/usr/local/cargo/bin:$PATH
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates
COPY . /valid3d
RUN /valid3d/scripts/stage /stage

FROM postgis/postgis:${PG_MAJOR}-${POSTGIS}
COPY --from=build /stage/lib/ /usr/lib/postgresql/${PG_MAJOR}/lib/
COPY --from=build /stage/extension/ /usr/share/postgresql/${PG_MAJOR}/extension/
