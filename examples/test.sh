#!/usr/bin/env bash
# Starts a server, runs grpcurl and the four clients against it, and lints the clients.
# It needs Rust, Python, Go, Maven with a JDK, and Node, and installs the rest.
set -euo pipefail
cd "$(dirname "$0")/.."
source .ci/tools.sh
cd examples

log=$(mktemp)
mousehole serve --listen 127.0.0.1:0 2>"$log" &
server=$!
trap 'kill "$server"; rm "$log"' EXIT
until address=$(grep -o '127.0.0.1:[0-9]*' "$log"); do
    kill -0 "$server"
    sleep 0.1
done

echo grpcurl
grpcurl -plaintext -d @ "$address" mousehole.v1.SolverService/Solve <grpcurl/requests.jsonl |
    diff grpcurl/responses.json -
grpcurl -plaintext -d '{"problem": {"mice": [0, 4, 8], "holes": [-5, 4, 8, 12], "max_distance": 4}}' \
    "$address" mousehole.v1.SolverService/Solve | tr -d ' \n' |
    grep '"totalDistance":"12","longestDistance":"4"'
grpcurl -plaintext "$address" describe mousehole.v1.Problem | grep 'Where the mice stand'
grpcurl -plaintext "$address" grpc.health.v1.Health/Check | grep '"SERVING"'

echo Python
(
    cd python
    ./run.sh "$address" | diff ../expected.txt -
    ruff check client.py
    mypy --strict --follow-imports silent client.py
)

echo Go
(
    cd go
    go generate
    go run . "$address" | diff ../expected.txt -
    gofmt -l main.go | diff /dev/null -
    go vet .
    staticcheck .
)

echo Java
(
    cd java
    mvn -B -q compile checkstyle:check
    # Some builds of Maven print colour codes even in batch mode.
    mvn -B -q exec:java -Dexec.args="$address" | sed $'s/\e\\[0m//g' | diff ../expected.txt -
)

echo Node
(
    cd node
    npm ci --silent
    npm start --silent -- "$address" | diff ../expected.txt -
    npm run --silent lint
)
echo "All clients agree."
