// The names of the vector widths.
#pragma once

#include "names.hpp"
#include "pathwise/qp.hpp"

namespace pathwise::test::widths {

using Solver = qp::Solver<float, 2, up_to(1)>;

NUMBER(VectorWidth::baseline, 0);
NUMBER(VectorWidth::avx2, 1);
NUMBER(VectorWidth::avx512, 2);
CALL(VectorWidth, widest_vector_width());
IS(Solver, pinned<Solver>(VectorWidth::avx2));
IS(Solver, pinned<Solver>(VectorWidth::avx2, 2, 1));

}  // namespace pathwise::test::widths
