# shellcheck shell=bash
# Sourced from the repository's root: installs the tools under target/ and puts them on the PATH,
# with a fresh debug build of mousehole.

tools="$PWD/target/tools"
export PATH="$PWD/target/debug:$tools/bin:$PATH"

python3 -m venv "$tools"
"$tools/bin/pip" install -qr .ci/requirements.txt
"$tools/bin/pip" install -qe python
GOBIN="$tools/bin" go install github.com/fullstorydev/grpcurl/cmd/grpcurl@v1.9.3
GOBIN="$tools/bin" go install honnef.co/go/tools/cmd/staticcheck@v0.8.2
# With --tests, this shares its dependencies with the build of "cargo test".
cargo build --locked --bins --examples --tests --target-dir target
