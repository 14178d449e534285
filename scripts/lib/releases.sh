# shellcheck shell=bash
# Builds the hubs of earlier releases from this repository's history, for the tests that upgrade
# them and the benchmark rows that compare with them. Needs toolchain.sh.

# The commit of each release, by version.
RELEASES=(0.1.0:120ef03f92ca67426524250f83ec929b3300c44a)

# build_release <commit> <module>: runs that commit's own build script.
build_release() {
  local commit=$1 module=$2 folder=$CACHE/released/building
  git -C "$ROOT" cat-file -e "$commit^{commit}" 2>/dev/null ||
    die "the commit $commit of an earlier release is missing: run 'git fetch --unshallow'"
  rm -rf "$folder"
  mkdir -p "$folder/source" "$folder/cache"
  git -C "$ROOT" archive "$commit" | tar -x -C "$folder/source"
  # Most dependencies are the same, so a copy of today's build saves compiling them again.
  [ ! -d "$CACHE/wasm" ] || cp -a "$CACHE/wasm" "$folder/cache/wasm"
  ATTRIBUTE_HUB_CACHE=$folder/cache "$folder/source/scripts/build" hub || return
  mv "$folder/source/build/hub.wasm.gz" "$module"
  rm -rf "$folder"
}

# Leaves build/hub-<version>.wasm.gz for each release. Each is built once and kept in the cache.
build_releases() {
  local release version commit module
  mkdir -p "$BUILD"
  for release in "${RELEASES[@]}"; do
    version=${release%:*} commit=${release#*:}
    module=$CACHE/released/$commit.wasm.gz
    if [ ! -e "$module" ]; then
      step "Building the hub of release $version"
      build_release "$commit" "$module" || return
    fi
    cp "$module" "$BUILD/hub-$version.wasm.gz"
  done
}
