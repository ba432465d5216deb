#!/usr/bin/env bash
# Installs both Python packages as a user would, from a wheel and from git, and solves with them
# outside the checkout. It needs mousehole on the PATH. With --cargo it also installs the program
# from the packaged crate and from git, which is slow.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

install_anew() {
    python3 -m venv --clear "$scratch/venv"
    "$scratch/venv/bin/pip" install -q "$1"
}

solves_with_path() {
    (cd "$scratch" && PATH=$1 venv/bin/python -c '
import mousehole, mousehole.v1.solver_pb2_grpc
assert mousehole.solve([9, 0], [10, 2]).total_distance == 3')
}

serves() {
    (cd "$scratch" && PATH='' venv/bin/python -c '
import re, subprocess, mousehole
command = "venv/bin/mousehole serve --listen 127.0.0.1:0 --until-stdin-closes".split()
with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as server:
    found = (re.search(r"127\.0\.0\.1:[1-9]\d*", line) for line in server.stderr)
    assert mousehole.Client(next(filter(None, found))[0]).solve([9], [2]).total_distance == 7')
}

# A release build would take minutes. This one shares the dependencies of "cargo test", and its
# own settings and target folder keep it from replacing the program in target/debug.
with_quick_build() {
    MATURIN_PEP517_ARGS="--profile dev --config profile.dev.package.mousehole.opt-level=0" \
        CARGO_BUILD_BUILD_DIR=$root/target CARGO_TARGET_DIR=$scratch/target "$@"
}

with_quick_build python3 -m pip wheel -q --no-deps --wheel-dir "$scratch/whole" .
for source in "$scratch"/whole/*.whl "git+file://$root"; do
    with_quick_build install_anew "$source"
    solves_with_path ''
    serves
done

python3 -m pip wheel -q --no-deps --wheel-dir "$scratch/alone" ./python
for source in "$scratch"/alone/*.whl "git+file://$root#subdirectory=python"; do
    install_anew "$source"
    [[ ! -e $scratch/venv/bin/mousehole ]]
    solves_with_path "$PATH"
done

if [[ ${1:-} == --cargo ]]; then
    cargo package -q --locked --no-verify
    tar xf target/package/mousehole-*.crate -C "$scratch"
    install=(cargo install -q --debug --force --locked --root "$scratch" --target-dir target/install)
    "${install[@]}" --path "$scratch"/mousehole-*/
    solves_with_path "$scratch/bin"
    "${install[@]}" --git "file://$root" mousehole
    solves_with_path "$scratch/bin"
fi
