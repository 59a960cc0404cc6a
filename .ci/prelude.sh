# What each script in checks/ starts with. It then runs in the project's root, and stops at the first failure.
# shellcheck shell=bash disable=SC2034
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

target=$(realpath -m "${CARGO_TARGET_DIR:-target}")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

source .ci/apt.sh

# For many builds and little data: nothing is optimised. That is also how a user's `cargo run` builds.
plain=$target/plain
plain_cargo() {
    CARGO_PROFILE_DEV_OPT_LEVEL=0 CARGO_PROFILE_DEV_DEBUG=false CARGO_INCREMENTAL=0 CARGO_TARGET_DIR=$plain \
        CFLAGS=-DZSTD_NO_INLINE cargo --quiet "$@"
}
