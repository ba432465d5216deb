#!/usr/bin/env bash
# Installs the Python package as a user would, outside the checkout, and solves with it.
# It needs mousehole on the PATH. With --cargo it installs that first, from the packaged crate and
# from git, which is slow.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

solves() {
    (cd "$scratch" && venv/bin/python -c '
import mousehole, mousehole.v1.solver_pb2_grpc
assert mousehole.Client().solve([9, 0], [10, 2]).total_distance == 3')
}

python3 -m venv "$scratch/venv"
pip=$scratch/venv/bin/pip
"$pip" wheel -q --no-deps --wheel-dir "$scratch" ./python

if [[ ${1:-} == --cargo ]]; then
    "$pip" install -q "$scratch"/*.whl
    cargo package -q --locked --no-verify
    tar xf target/package/mousehole-*.crate -C "$scratch"
    install=(cargo install -q --debug --force --locked --root "$scratch" --target-dir target/install)
    export PATH="$scratch/bin:$PATH"
    "${install[@]}" --path "$scratch"/mousehole-*/
    solves
    "${install[@]}" --git "file://$root" mousehole
    solves
fi

for source in "$scratch"/*.whl "git+file://$root#subdirectory=python"; do
    "$pip" install -q "$source"
    solves
    "$pip" uninstall -qy mousehole
done
