#!/bin/sh
# Generates the stubs and runs the client: ./run.sh [HOST:PORT]
set -eu
cd "$(dirname "$0")"
python3 -m venv .venv
.venv/bin/pip install -qr requirements.txt
PATH="$PWD/.venv/bin:$PATH" .venv/bin/python -m grpc_tools.protoc -I ../../proto mousehole/v1/solver.proto \
    --python_out . --grpc_python_out . --mypy_out quiet:. --mypy_grpc_out quiet:.
.venv/bin/python client.py "$@"
