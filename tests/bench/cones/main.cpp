// Problems with second-order cones, beside ECOS and Clarabel.
#include "program.hpp"

int main(int argc, char** argv) {
  namespace bench = pathwise::bench;
  return bench::run(argc, argv, [](bench::Benchmark& benchmark) {
    if (benchmark.wants("landing")) bench::measure_landing(benchmark);
    if (benchmark.wants("trot-cones")) bench::measure_trot(benchmark);
    if (benchmark.wants("grasp")) bench::measure_grasp(benchmark);
  });
}
