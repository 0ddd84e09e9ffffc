# Sourced by the scripts that build the wheel.

# Makes build/python/NAME with the conda-forge packages that follow, unless it has them already.
environment() {
  local prefix=$PWD/build/python/$1 request="${*:2}" conda
  [[ ! -f $prefix/request || $(<"$prefix/request") != "$request" ]] || return 0
  conda=$(command -v micromamba || command -v mamba || command -v conda) || {
    echo "This needs micromamba, mamba or conda on PATH, to get from conda-forge: $request" >&2
    exit 1
  }
  echo "Installing from conda-forge into build/python/$1: $request"
  rm -rf "$prefix"
  "$conda" create -y -q -p "$prefix" --override-channels -c conda-forge "${@:2}" >/dev/null
  echo "$request" >"$prefix/request"
}

# Builds a wheel in build/python/BUILD for the environment NAME, and installs it there. The arguments
# after NAME and BUILD go to pip. The wheel is left in build/python/BUILD/dist.
install_wheel() {
  local bin=$PWD/build/python/$1/bin folder=$PWD/build/python/$2 tag
  local pip=("$bin/python" -m pip --quiet --disable-pip-version-check)
  tag=$("$bin/python" -c 'import sys; print("cp%d%d" % sys.version_info[:2])')
  rm -f "$folder"/dist/*-"$tag"-*.whl
  echo "Building the wheel in build/python/$2"
  CMAKE_BUILD_PARALLEL_LEVEL=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)} \
    "${pip[@]}" wheel --no-build-isolation --no-deps --no-index --wheel-dir "$folder/dist" \
    -C "build-dir=$folder" -C "cmake.define.PATHWISE_WARNINGS_AS_ERRORS=${CI:-OFF}" "${@:3}" lib/python
  "${pip[@]}" install --root-user-action ignore --force-reinstall --no-deps --no-index \
    "$folder"/dist/*-"$tag"-*.whl
  ls "$folder"/dist/*-"$tag"-*.whl
}
