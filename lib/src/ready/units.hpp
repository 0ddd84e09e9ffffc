// What a unit of a ready solver includes first, once it has named its PATHWISE_TARGET.
#pragma once

// The linker must not take a program's Eigen, of whatever version and alignment, for this one.
#define PATHWISE_JOIN(a, b) a##b
#define PATHWISE_EIGEN_OF(target) PATHWISE_JOIN(pathwise_eigen_, target)
#define Eigen PATHWISE_EIGEN_OF(PATHWISE_TARGET)

#include "pathwise/vector_width.hpp"

namespace pathwise::detail_abi {

class QpEngine;

// Each in a unit of its own, in a build with PATHWISE_READY_FOR_EACH_WIDTH.
QpEngine* make_qp_avx2();
QpEngine* make_qp_avx512();

}  // namespace pathwise::detail_abi
