# Without a registry, scripts/local-go-image makes a stand-in. It has no shell, so RUN takes lists.
ARG GO_IMAGE=golang:1.26.6

FROM ${GO_IMAGE} AS build
ENV CGO_ENABLED=0
# A new volume takes the owner of the directory that it covers, and scratch cannot make any.
WORKDIR /skeleton/net/key
WORKDIR /skeleton/net/ledger
WORKDIR /skeleton/net/oracle
WORKDIR /skeleton/net/script
WORKDIR /skeleton/data
WORKDIR /src
COPY go.mod go.sum ./
RUN ["go", "mod", "download"]
COPY . .
RUN ["go", "build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", "/out/", "./cmd/..."]
RUN ["go", "run", "-trimpath", "./scripts/licences", "/skeleton/licences"]
COPY LICENSE /skeleton/

FROM scratch
COPY --from=build --chown=65532:65532 /skeleton/ /
COPY --from=build /out/ /bin/
ENV PATH=/bin
USER 65532:65532
# Nodes are expected to run with --http :9090.
HEALTHCHECK --interval=30s --timeout=10s --start-period=1m --retries=2 CMD ["pcmtnet", "health", "127.0.0.1:9090"]
CMD ["pcmtnet", "--help"]
