#!/usr/bin/env bash
# Starts a server, runs grpcurl and the clients against it, and lints the clients.
# It needs Rust, Python, Go, Maven with a JDK, and Node, and installs the rest.
set -euo pipefail
cd "$(dirname "$0")/.."
source .ci/tools.sh
cd examples

log=$(mktemp)
trap 'kill "$server"; rm "$log"' EXIT

# Starts the command, and sets server to its process and address to where it listens.
serve() {
    : >"$log"
    "$@" 2>"$log" &
    server=$!
    until address=$(grep -o '127.0.0.1:[0-9]*' "$log"); do
        kill -0 "$server"
        sleep 0.1
    done
}
serve mousehole serve --listen 127.0.0.1:0

# The first calls print their response in their language's own way.
has_total() {
    tr -d '\n' | grep -Eq "total_?[dD]istance\"?: ?(Some\(|['\"])?$1\b"
}

echo grpcurl
manual=$(sed -n '/^## grpcurl/,/^## Python/p' ../docs/clients.md | grep -E '^(python3| *grpcurl) ')
answers=$(cd .. && bash -eo pipefail -c "${manual//127.0.0.1:50051/$address}")
has_total 3 <<<"$answers"
has_total 11 <<<"$answers"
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
    .venv/bin/python first.py "$address" | has_total 3
    mypy --strict --follow-imports silent client.py first.py
)

echo Go
(
    cd go
    go generate
    go run . "$address" | diff ../expected.txt -
    go run ./first "$address" | has_total 3
    gofmt -l main.go first | diff /dev/null -
    go vet . ./first
    staticcheck . ./first
)

echo Java
(
    cd java
    mvn -B -q compile checkstyle:check
    # Some builds of Maven print colour codes even in batch mode.
    mvn -B -q exec:java -Dexec.args="$address" | sed $'s/\e\\[0m//g' | diff ../expected.txt -
    mvn -B -q exec:java -Dexec.args="$address" -Dexample=First | has_total 3
)

echo Node
(
    cd node
    npm ci --silent
    npm start --silent -- "$address" | diff ../expected.txt -
    node first.js "$address" | has_total 3
    # What the manual warns of: both the limit and the decimals are lost.
    sed 's/mice: \[9, 0\]/max_distance: 0, mice: [9.9, 0.9]/' first.js |
        node --input-type=module - "$address" | has_total 3
    # Connect opens its calls before it knows the server's limit, and does not retry one.
    buf build ../../proto -o gen/schema.binpb
    node connect.js "$address" gen/schema.binpb | grep 'add up to 4950'
    npm run --silent lint
)

echo "The web page"
node/node_modules/.bin/tsc -p web
node/node_modules/.bin/eslint --max-warnings 0 --config node/eslint.config.js web

echo Rust
../target/debug/examples/first "$address" | has_total 3

echo "A server of one's own"
kill "$server"
wait "$server"
serve ../target/debug/examples/mount 127.0.0.1:0
../target/debug/examples/first "$address" | has_total 3
echo "All clients agree."
