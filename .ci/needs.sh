# Sourced by the project's scripts.

# Installs those of the named Debian or Ubuntu packages that are missing, and says so.
needs() {
  if ! command -v dpkg-query >/dev/null; then
    echo "Not a Debian or Ubuntu system; assuming that it has the equivalents of: $*"
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == *installed &&
       $(dpkg-query -W -f='${db:Status-Status}' "$package") != not-* ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing with apt-get: ${missing[*]}"
  ((EUID == 0)) || as_root=(sudo)
  # apt-get fails if another is running, so the two lanes of .ci/run take turns.
  local apt=("${as_root[@]}" flock /var/lib/apt env DEBIAN_FRONTEND=noninteractive apt-get -qq)
  "${apt[@]}" update
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
}

needs_build_tools() {
  needs g++ cmake ninja-build libeigen3-dev doctest-dev libcli11-dev nlohmann-json3-dev \
    zlib1g-dev libpng-dev libutfcpp-dev
}

needs_firmware_tools() {
  needs clang gcc-arm-none-eabi libnewlib-arm-none-eabi libstdc++-arm-none-eabi-newlib qemu-system-arm \
    gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf qemu-system-misc
}

# Configures a preset. In CI a warning is an error.
configure() {
  cmake --preset "$1" --log-level=WARNING -DPATHWISE_WARNINGS_AS_ERRORS="${CI:-OFF}" "${@:2}" >/dev/null
}

# Builds a configured preset.
build() {
  cmake --build "build/$1" --parallel "$(nproc)" "${@:2}"
}

# Runs the tests of a built preset, and says why any was skipped.
run_tests() {
  ctest --test-dir "build/$1" --parallel "$(nproc)" --output-on-failure "${@:2}"
  grep -h '^SKIPPED' "build/$1/Testing/Temporary/LastTest.log" | sort -u || true
}
