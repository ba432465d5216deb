#!/bin/sh
# Writes the stubs of mousehole.v1 into a folder, by default the package's. They are kept in the
# repository, so that installing needs no protoc. It needs uv.
set -eu
here=$(dirname "$0")
out=${1:-$here/src}

# The first argument lists the tools' packages, and the others go to protoc.
generate() {
    tools=$1
    shift
    uv run --quiet --isolated --no-project --python '>=3.10,<3.13' --with "$tools" \
        python -m grpc_tools.protoc -I "$here/../proto" mousehole/v1/solver.proto "$@"
}

# This generator is old on purpose. The code from later ones refuses a grpcio or protobuf that is
# older than its own, and warns about some that are newer.
generate grpcio-tools==1.62.3 --python_out "$out" --grpc_python_out "$out"
generate grpcio-tools==1.81.1,mypy-protobuf==5.1.0 \
    --mypy_out "quiet:$out" --mypy_grpc_out "quiet:$out"
