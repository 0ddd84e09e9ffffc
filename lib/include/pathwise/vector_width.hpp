// The width of the vectors that a solver works with. On x86-64 a solver takes, when it is
// constructed, the widest that the processor has. Each width has a rounding of its own.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include <cstdint>

#include "pathwise/detail/target.hpp"

namespace pathwise {

enum class VectorWidth : std::uint8_t {
  baseline = 0,  // SSE2, and the only one on other processors.
  avx2 = 1,      // With FMA.
  avx512 = 2,
};

#ifdef PATHWISE_HAS_WIDTHS
// Of this processor.
[[nodiscard]] VectorWidth widest_vector_width() noexcept;

// What crosses between a program and the archive. Unlike `detail`, it is the same for all targets.
namespace detail_abi {

// The width of storage that is constructed now. Nothing asks for it during a solve.
[[nodiscard]] VectorWidth width_to_construct() noexcept;

// Limits that width on this thread, for its own lifetime.
class ConstructionLimit {
 public:
  explicit ConstructionLimit(VectorWidth limit) noexcept;
  ConstructionLimit(const ConstructionLimit&) = delete;
  ConstructionLimit& operator=(const ConstructionLimit&) = delete;
  ~ConstructionLimit();

 private:
  VectorWidth outer_;
};

}  // namespace detail_abi
#else
[[nodiscard]] constexpr VectorWidth widest_vector_width() noexcept { return VectorWidth::baseline; }
#endif

// Constructs a solver that keeps to `width`, or to the processor's widest if that is narrower. So
// do its copies. Code that was compiled for AVX has the width of its flags instead.
template <typename Solver, typename... Sizes>
[[nodiscard]] Solver pinned([[maybe_unused]] VectorWidth width, Sizes... sizes) {
#ifdef PATHWISE_HAS_WIDTHS
  const detail_abi::ConstructionLimit limit(width);
#endif
  return Solver(sizes...);
}

}  // namespace pathwise

#include "pathwise/detail/restore_macros.hpp"
