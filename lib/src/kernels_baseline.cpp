// The build gives this unit the flags of its width.
#define PATHWISE_TARGET kernels_baseline
#define PATHWISE_FIXED_WIDTH
#include "pathwise/detail/target.hpp"

#ifdef PATHWISE_HAS_WIDTHS
#include "kernels/table.hpp"

constexpr pathwise::detail_abi::Kernels pathwise::detail_abi::baseline_kernels =
    pathwise::detail::dense::archived::table;
#endif
