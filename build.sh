#!/usr/bin/env bash
# Builds terrabit, installing what the build needs.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
# shellcheck source=scripts/tools.sh
source "$here/scripts/tools.sh"

usage() {
    cat <<'END'
usage: ./build.sh [COMMAND]
  (none)        build the viewer, then the command at target/release/terrabit
  serve [ARGS]  build, then run terrabit serve ARGS
  test          build, then run every test, native and browser
  lint          run rustfmt, clippy, Prettier, ESLint and the type check
  bench [NAME]  build, then run the benchmarks in bench/
  web [BUNDLE]  build the browser's bundles alone, into www/pkg
END
}

BUNDLES=(viewer webgl workshop mesher)

is_fresh() {
    local built=www/pkg/$1_bg.wasm
    [[ -f $built && -z $(find src shaders tools scripts Cargo.* -path src/cli -prune -o -type f -newer "$built" -print) ]]
}

# bundle FEATURE: the library as an ES module in www/pkg.
bundle() {
    local folder=target/wasm/$WASM_TARGET/web
    is_fresh "$1" && return
    # Every bundle is built to the same path, so cargo would take another one for this.
    rm -f "$folder/terrabit.wasm" "$folder/deps/terrabit.wasm"
    wasm_cargo rustc --lib --crate-type cdylib --profile web --no-default-features --features "$1"
    cargo run --locked --quiet --package terrabit-bindgen -- "$folder/terrabit.wasm" www/pkg "$1"
}

build_web() {
    need_rust
    for feature in ${1:-${BUNDLES[*]}}; do bundle "$feature"; done
}

build() {
    need_rust
    # Optimising a bundle takes one core, which leaves the others for this.
    is_fresh mesher || (cargo build --locked --quiet --package terrabit-bindgen && nice cargo build --locked --quiet --release --lib) &
    build_web
    wait $!
    cargo build --locked --release
}

need_gdal() {
    [[ -z ${TERRABIT_CORPUS:-} ]] || has gdal_translate || apt_install gdal-bin || fail "the tests on TERRABIT_CORPUS need GDAL's gdal_translate"
}

caller=$PWD
cd "$here"
export CARGO_TARGET_DIR=$here/target
case ${1:-} in
    '') build ;;
    web) build_web "${2:-}" ;;
    serve)
        build
        cd "$caller"
        exec "$here/target/release/terrabit" "$@"
        ;;
    test)
        need_rust
        (need_gdal && need_browser) &
        installing=$!
        build
        wait $installing
        cargo test --locked --release -- ${TERRABIT_CORPUS:+--include-ignored}
        node --test --test-concurrency=2 --test-reporter=spec tests/browser/*.test.js
        ;;
    lint)
        build_web
        cargo fmt --all --check
        cargo clippy --locked --release --workspace --all-targets -- -D warnings
        wasm_cargo clippy --lib --profile web --no-default-features --features viewer,workshop,mesher -- -D warnings
        need_node
        npx prettier --check --log-level warn '{www,tests,bench}/**/*.{js,css,html}'
        npx eslint --max-warnings 0 .
        npx tsc -p .
        ;;
    bench)
        build
        need_browser
        for script in bench/${2:-*}.bench.js; do node "$script"; done
        ;;
    -h | --help) usage ;;
    *)
        usage >&2
        exit 2
        ;;
esac
