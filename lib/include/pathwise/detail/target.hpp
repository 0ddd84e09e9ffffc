// Puts the solvers in an inline namespace that is named for the instruction set, as in
// pathwise::for_avx2_fma::qp. Layouts and code differ between sets, so under one name the linker
// would mix those of two units.
//
// Every header includes this one, or one that does. `namespace pathwise::detail` then reopens the
// namespace below, but Clang names its symbols as it is spelt. So for Clang a header must write
// `namespace pathwise::PATHWISE_TARGET::detail`.
#pragma once

// Here the archive has code for each vector width.
#if defined(__x86_64__) && defined(__SSE2__) && defined(__GNUC__) && !defined(_WIN32)
#define PATHWISE_HAS_WIDTHS 1
#endif

// A unit that has only SSE2 leaves its large kernels to that code.
#if defined(PATHWISE_HAS_WIDTHS) && !defined(__AVX__) && !defined(PATHWISE_NO_VECTORS) && \
    !defined(PATHWISE_FIXED_WIDTH)
#define PATHWISE_DISPATCHES 1
#endif

// With an operating system, the archive has the dynamic QP and MPC in double ready.
#if (defined(__unix__) || defined(__APPLE__) || defined(_WIN32)) && __STDC_HOSTED__ && \
    !defined(PATHWISE_NO_READY_SOLVERS) && !defined(PATHWISE_NO_VECTORS)
#define PATHWISE_HAS_READY_SOLVERS 1
#endif

// Its own units make them of the templates.
#if defined(PATHWISE_HAS_READY_SOLVERS) && !defined(PATHWISE_TARGET)
#define PATHWISE_USES_READY_SOLVERS 1
#endif

#if defined(__FMA__) && defined(PATHWISE_NO_VECTORS)
#define PATHWISE_TARGET_FOR(set) for_##set##_fma_scalar
#elif defined(__FMA__)
#define PATHWISE_TARGET_FOR(set) for_##set##_fma
#elif defined(PATHWISE_NO_VECTORS)
#define PATHWISE_TARGET_FOR(set) for_##set##_scalar
#else
#define PATHWISE_TARGET_FOR(set) for_##set
#endif

#if defined(PATHWISE_TARGET)
// A unit of the archive, which shares no symbol with any program.
#elif defined(PATHWISE_DISPATCHES)
#define PATHWISE_TARGET for_any_x86
#elif defined(__AVX512F__)
#define PATHWISE_TARGET PATHWISE_TARGET_FOR(avx512)
#elif defined(__AVX2__)
#define PATHWISE_TARGET PATHWISE_TARGET_FOR(avx2)
#elif defined(__AVX__)
#define PATHWISE_TARGET PATHWISE_TARGET_FOR(avx)
#elif defined(__SSE2__)
#define PATHWISE_TARGET PATHWISE_TARGET_FOR(sse2)
#elif defined(__ARM_NEON)
#define PATHWISE_TARGET PATHWISE_TARGET_FOR(neon)
#else
#define PATHWISE_TARGET PATHWISE_TARGET_FOR(any)
#endif

// The tag also marks a user's global solver, and a function that only returns one.
#if defined(__GNUC__)
#define PATHWISE_TARGET_TAG __attribute__((abi_tag))
#else
#define PATHWISE_TARGET_TAG
#endif

// C++17 has no way to say `inline` in a nested name.
#if defined(__clang__) && __clang_major__ >= 11
#pragma clang diagnostic ignored "-Winline-namespace-reopened-noninline"
#endif

namespace pathwise {
inline namespace PATHWISE_TARGET PATHWISE_TARGET_TAG {

namespace detail {}

namespace conic {}
namespace convex {}
namespace deblur {}
namespace gp {}
namespace lasso {}
namespace lcp {}
namespace lp {}
namespace mhe {}
namespace mpc {}
namespace nmpc {}
namespace nnls {}
namespace ocp {}
namespace priority {}
namespace projection {}
namespace qcqp {}
namespace qp {}
namespace sdp {}
namespace total_variation {}

}  // namespace PATHWISE_TARGET_TAG
}  // namespace pathwise
