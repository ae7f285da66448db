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

# bundle FEATURE: the library as an ES module in www/pkg. Untouched while it is fresh, as the command embeds it.
bundle() {
    wasm_cargo rustc --lib --crate-type cdylib --profile web --no-default-features --features "$1"
    # Every bundle is built to the same path, so a copy tells whether this one has changed.
    local module=target/wasm/$WASM_TARGET/web/terrabit.wasm copy=target/wasm/$1.wasm
    if [[ ! -f www/pkg/$1_bg.wasm ]] || ! cmp -s "$module" "$copy"; then
        cargo run --locked --quiet --package terrabit-bindgen -- "$module" www/pkg "$1"
        cp "$module" "$copy"
    fi
}

build_web() {
    need_rust
    for feature in ${1:-viewer webgl workshop mesher}; do bundle "$feature"; done
}

build() {
    build_web
    cargo build --locked --release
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
        build
        [[ -z ${TERRABIT_CORPUS:-} ]] || has gdal_translate || apt_install gdal-bin || fail "the tests on TERRABIT_CORPUS need GDAL's gdal_translate"
        cargo test --locked --release -- ${TERRABIT_CORPUS:+--include-ignored}
        need_browser
        node --test --test-concurrency=1 --test-reporter=spec tests/browser/*.test.js
        ;;
    lint)
        build_web
        cargo fmt --all --check
        cargo clippy --locked --workspace --all-targets -- -D warnings
        wasm_cargo clippy --lib --no-default-features --features viewer,workshop,mesher -- -D warnings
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
