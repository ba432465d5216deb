# From the repository's root: docker build -f deploy/Dockerfile -t mousehole:0.1.3 .
FROM rust:1.95-slim-bookworm AS build
WORKDIR /source
COPY Cargo.toml Cargo.lock build.rs ./
COPY proto proto
COPY src src
# Cargo.toml names the benchmarks, so they have to exist.
COPY benches benches
RUN cargo build --profile dist --locked

FROM debian:bookworm-slim
COPY --from=build /source/target/dist/mousehole /usr/local/bin/mousehole
USER 65532:65532
ENV MOUSEHOLE_LISTEN=0.0.0.0:50051
EXPOSE 50051
ENTRYPOINT ["mousehole"]
CMD ["serve"]
