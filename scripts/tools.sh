# Finds or installs the tools that build.sh needs. Sourced, not run.

WASM_TARGET=wasm32-unknown-unknown
DEBIAN_RUST=(rustc-web cargo-web rust-web-src rust-web-clippy lld-22)

fail() {
    echo "error: $*" >&2
    exit 1
}

has() { command -v "$1" >/dev/null; }

# Installs Debian packages, as root or through sudo. Fails where that cannot be done.
apt_install() {
    local as_root=()
    has apt-get || return 1
    if ((EUID != 0)); then
        has sudo || return 1
        as_root=(sudo)
    fi
    echo "Installing Debian packages: $*" >&2
    "${as_root[@]}" apt-get update -qq >&2 &&
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >&2
}

has_wasm_target() {
    compgen -G "$(rustc --print target-libdir --target $WASM_TARGET)/libstd-*" >/dev/null
}

has_debian_rust() {
    has dpkg-query && [[ $(dpkg-query -W -f '${db:Status-Status}\n' "${DEBIAN_RUST[@]}" 2>/dev/null | grep -cx installed) == "${#DEBIAN_RUST[@]}" ]]
}

# Sets wasm_std to "installed", or to "source" if Debian's toolchain must build the standard library.
need_rust() {
    has cargo || fail "Rust 1.95 or later is needed: see https://rustup.rs"
    has cc || apt_install gcc libc6-dev || fail "a C compiler is needed to link"
    if has_wasm_target; then
        wasm_std=installed
    elif has_debian_rust; then
        wasm_std=source
    elif has rustup && rustup target add $WASM_TARGET; then
        wasm_std=installed
    elif apt_install "${DEBIAN_RUST[@]}"; then
        wasm_std=source
    else
        fail "Rust's wasm32 target is missing. Run 'rustup target add $WASM_TARGET', or on Debian install ${DEBIAN_RUST[*]}"
    fi
}

# cargo for wasm32, in a target directory of its own as it may be another toolchain.
wasm_cargo() (
    local flags=(--locked --target "$WASM_TARGET" --target-dir target/wasm)
    # Panic messages hold source paths, which should not name the builder's home.
    export CARGO_ENCODED_RUSTFLAGS=-Ctarget-feature=+simd128$'\x1f'--remap-path-prefix=${CARGO_HOME:-$HOME/.cargo}=cargo
    if [[ $wasm_std == source ]]; then
        PATH=$(getconf PATH):$PATH
        # Debian's rustc comes without rust-lld.
        export RUSTC_BOOTSTRAP=1 CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld-22
        flags+=("-Zbuild-std=std,panic_abort")
        # cargo looks for subcommands in its home first, where rustup's clippy is.
        [[ $1 != clippy ]] || exec cargo-clippy clippy "${flags[@]}" "${@:2}"
    fi
    cargo "$1" "${flags[@]}" "${@:2}"
)

need_node() {
    { has node && has npm; } || apt_install nodejs npm || fail "the browser tests and linters need Node.js 20 or later"
    [[ node_modules/.package-lock.json -nt package-lock.json ]] || npm ci --no-audit --no-fund
}

need_browser() {
    need_node
    [[ -n ${CHROMIUM:-} ]] || has chromium || has chromium-browser || has google-chrome || apt_install chromium ||
        fail "the browser tests need Chromium on PATH, or its path in CHROMIUM"
}
