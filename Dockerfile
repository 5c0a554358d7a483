FROM golang:1.26.8-bookworm AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
# For use beside a Temporal server, so the embedded one is left out. Pass TAGS= to keep it.
ARG TAGS=noembed
RUN CGO_ENABLED=0 go build -tags "$TAGS" -trimpath -ldflags='-s -w' -o /out/tend ./cmd/tend && mkdir /out/data

FROM gcr.io/distroless/static-debian12:nonroot
COPY --from=build /out/tend /tend
COPY --from=build --chown=65532:65532 /out/data /data
ENV TEND_DATA=/data TEND_LISTEN=0.0.0.0:3000
USER 65532:65532
EXPOSE 3000
ENTRYPOINT ["/tend"]
CMD ["serve"]
