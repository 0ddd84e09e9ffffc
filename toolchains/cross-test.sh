# Sourced by the scripts that test on another system, from the top of the checkout.
source .ci/needs.sh

# usage: cross_test PRESET PROGRAM...
cross_test() {
  local preset=$1
  shift
  # Nearly all of the time goes to compiling.
  configure "$preset" -DCMAKE_CXX_FLAGS_RELEASE="-O1 -DNDEBUG"
  build "$preset" --target "${@/#/test_}"
  ctest --test-dir "build/$preset" --parallel "$(nproc)" --output-on-failure --no-tests=error \
    --tests-regex "^($(IFS='|' && echo "$*"))(\.conformance)?\$"
}
