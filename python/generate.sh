#!/bin/sh
# Writes the stubs of mousehole.v1 into a folder, by default the package's. They are kept in the
# repository, so that installing needs no protoc.
set -eu
here=$(dirname "$0")
out=${1:-$here/src}
python3 -m grpc_tools.protoc -I "$here/../proto" mousehole/v1/solver.proto --python_out "$out" \
    --grpc_python_out "$out" --mypy_out "quiet:$out" --mypy_grpc_out "quiet:$out"
