#!/usr/bin/env bash
# Runs the Python package's tests on the oldest Python with the oldest dependencies that the
# package allows, and on the newest of each. It needs mousehole and uv on the PATH.
set -euo pipefail
cd "$(dirname "$0")/.."

# The arguments are the version of Python, and which of the allowed dependencies uv should choose.
test_on() {
    local python=$1 venv=target/venv-$1
    # Without micromamba, uv finds or downloads the interpreter.
    if command -v micromamba > /dev/null; then
        python=$PWD/target/python-$1
        [[ -x $python/bin/python ]] || micromamba create -qy -p "$python" -c conda-forge "python=$1"
    fi
    uv venv -q --clear --python "$python" "$venv"
    uv pip compile -q --python "$venv" --resolution "$2" python/pyproject.toml > "$venv/versions.txt"
    uv pip install -q --python "$venv" -r "$venv/versions.txt" --reinstall-package mousehole ./python \
        pandas polars pyarrow pytest scipy
    uv pip freeze -q --python "$venv" | grep -E '^(grpcio|numpy|protobuf)=' | xargs echo "Python $1:"
    "$venv/bin/pytest" -q -p no:cacheprovider tests/python/package tests/python/test_release*.py
}

test_on 3.10 lowest-direct
test_on 3.15 highest
