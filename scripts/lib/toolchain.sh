# shellcheck shell=bash
# Finds or installs the tools that the scripts need, and names the build folders.
# ATTRIBUTE_HUB_CACHE moves the compilers' folders, so that several checkouts can share them.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
CACHE=${ATTRIBUTE_HUB_CACHE:-$ROOT/target}
BUILD=$ROOT/build
WASM_TARGET=wasm32-unknown-unknown
export CARGO_TARGET_DIR=$CACHE/native

step() { printf '==> %s\n' "$*" >&2; }
die() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}
have() { command -v "$1" >/dev/null 2>&1; }

# Installs Debian packages. Fails where there is no apt, or no way to become root.
apt_install() {
  have apt-get || return 1
  local as_root=()
  if [ "$(id -u)" != 0 ]; then
    have sudo || return 1
    as_root=(sudo)
  fi
  step "Installing $*"
  "${as_root[@]}" apt-get update -qq >&2 &&
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
      apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# need <command> <Debian package>...
need() {
  local command=$1
  shift
  have "$command" || apt_install "$@" || die "$command is needed: install it and run this again"
}

need_rust() {
  have cargo || die "Rust 1.95 or later is needed: install it with rustup and run this again"
  need cc build-essential
  # Cargo goes by the age of files, and would take another checkout's later build for this one's.
  if [ "$(cat "$CACHE/checkout" 2>/dev/null)" != "$ROOT" ]; then
    find "$ROOT/src" "$ROOT/tests" -name '*.rs' -not -path '*/target/*' -exec touch {} +
    mkdir -p "$CACHE"
    echo "$ROOT" >"$CACHE/checkout"
  fi
}

need_node_modules() {
  have npm || die "Node.js 20 or later is needed, with npm: install it and run this again"
  if [ ! -e "$ROOT/node_modules/.package-lock.json" ] ||
    [ "$ROOT/package-lock.json" -nt "$ROOT/node_modules/.package-lock.json" ]; then
    step "Installing the npm packages"
    (cd "$ROOT" && npm ci --no-audit --no-fund --loglevel=error >&2)
  fi
  # Appended, so that the user's own icp and ic-wasm win.
  PATH=$PATH:$ROOT/node_modules/.bin
  PATH=$PATH:$ROOT/node_modules/@icp-sdk/icp-cli-linux-x64/bin
  PATH=$PATH:$ROOT/node_modules/@icp-sdk/ic-wasm-linux-x64/bin
}

has_wasm_target() { [ -d "$(rustc --print target-libdir --target $WASM_TARGET 2>/dev/null)" ]; }
has_debian_toolchain() { have wasm-ld-22 && [ -x /usr/bin/cargo ] && [ -e /usr/lib/rustlib/src/rust ]; }

# Builds one canister, with the given arguments for cargo. The module lands in $WASM_OUT.
# Where rustup cannot add the Wasm target, Debian's compiler builds the standard library itself.
export WASM_OUT=$CACHE/wasm/$WASM_TARGET/release
wasm_build() {
  need_rust
  has_wasm_target || has_debian_toolchain ||
    { have rustup && rustup target add $WASM_TARGET >/dev/null 2>&1; } ||
    apt_install rustc-web cargo-web rust-web-src lld-22 ||
    die "the Wasm target is missing: run 'rustup target add $WASM_TARGET'"
  local build=(rustc --lib --crate-type cdylib --release --target "$WASM_TARGET" --target-dir "$CACHE/wasm" "$@")
  # Without the remapping, the module would hold the builder's home folder and differ by machine.
  local flags="--remap-path-prefix=${CARGO_HOME:-$HOME/.cargo}=/cargo"
  # Wasm has no 128-bit product, so big numbers take fewer instructions in 32-bit limbs.
  flags+=' --cfg=cpubits="32"'
  if has_wasm_target; then
    # With the rust-src component, the standard library's paths are the builder's too.
    flags+=" --remap-path-prefix=$(rustc --print sysroot)/lib/rustlib/src/rust=/rustc/$(rustc -vV | sed -n 's/^commit-hash: //p')"
    RUSTFLAGS=$flags cargo "${build[@]}"
  else
    RUSTFLAGS=$flags RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 \
      CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld-22 \
      /usr/bin/cargo "${build[@]}" -Zbuild-std=std,panic_abort
  fi
}

# Builds the stand-in replica into build/stand-in. It is a workspace of its own, so that a change
# of features among the product's dependencies never rebuilds wasmtime.
build_stand_in() {
  need_rust
  cargo build --manifest-path "$ROOT/tests/replica/Cargo.toml" --target-dir "$CACHE/replica" --bin stand-in
  mkdir -p "$BUILD"
  cp "$CACHE/replica/debug/stand-in" "$BUILD/stand-in.new"
  mv "$BUILD/stand-in.new" "$BUILD/stand-in"
}
