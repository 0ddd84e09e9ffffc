// Copies between the caller's Eigen objects and padded storage.
#pragma once

#include <Eigen/Core>

#include "pathwise/detail/dense/vector_ops.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

// Reads only `count` entries.
template <bool IsConstant, typename Scalar, int... I>
PATHWISE_INLINE auto load_first(const Scalar* from, int count,
                                std::integer_sequence<int, I...> /*lanes*/) noexcept {
#if defined(PATHWISE_X86_PACKETS) && defined(__AVX512F__)
  if constexpr (!IsConstant && sizeof...(I) * sizeof(Scalar) == 64)
    return Packet<Scalar, sizeof...(I)>(native::load_first(from, count));
#endif
  return Packet<Scalar, sizeof...(I)>{(I < count ? from[I] : Scalar(0))...};
}

struct Unchanged {
  template <typename P>
  PATHWISE_INLINE P operator()(P packet) const noexcept {
    return packet;
  }
};

// out = function(unpadded entries). Stores whole packets, since a packet that is loaded from
// several narrower stores has to wait for them all to reach the cache.
template <typename Out, typename Scalar, typename Function>
PATHWISE_INLINE void assign_from(Out&& out, const Scalar* from, Function function) noexcept {
  constexpr int lanes = std::decay_t<Out>::lanes;
  const int size = out.size();
  if constexpr (lanes == 1 && std::is_same_v<Function, Unchanged>) {
    copy_scalars<std::decay_t<Out>::kind>(out.data(), from, size);
  } else {
    int i = 0;
    for (; i + lanes <= size; i += lanes) store(out.data() + i, function(load<lanes>(from + i)));
    if (lanes > 1 && i < size) {
      constexpr bool is_constant = is_exact(std::decay_t<Out>::kind);
      store(out.data() + i, function(load_first<is_constant>(
                                from + i, size - i, std::make_integer_sequence<int, lanes>{})));
    }
  }
}

// Whether each column (each row, if row-major) lies in consecutive memory.
template <typename Derived>
inline constexpr bool is_contiguous =
    (Derived::Flags & Eigen::DirectAccessBit) != 0 && Derived::InnerStrideAtCompileTime == 1;

// A product is evaluated entry by entry, since Eigen's own way may use the heap.
template <typename Derived>
const Derived& without_temporary(const Eigen::MatrixBase<Derived>& expression) noexcept {
  return expression.derived();
}
template <typename Left, typename Right,
          typename = std::enable_if_t<std::is_base_of_v<Eigen::MatrixBase<Left>, Left> &&
                                      std::is_base_of_v<Eigen::MatrixBase<Right>, Right>>>
auto without_temporary(const Eigen::Product<Left, Right>& product) noexcept {
  return product.lhs().lazyProduct(product.rhs());
}

// out = function(vector), for a row or column vector of out's size.
template <typename Out, typename Derived, typename Function>
PATHWISE_INLINE void assign(Out&& out, const Eigen::MatrixBase<Derived>& vector,
                            Function function) noexcept {
  if constexpr (capacity(std::decay_t<Out>::kind) == 0) {
    return;
  } else if constexpr (is_contiguous<Derived> && Derived::IsVectorAtCompileTime) {
    // A fixed length bounds the loop, where the compiler would warn of reading past it.
    using View = std::decay_t<Out>;
    constexpr int length = Derived::SizeAtCompileTime;
    using Part =
        Span<typename View::Scalar, length == Eigen::Dynamic ? View::kind : length, View::lanes>;
    assign_from(Part(out.data(), out.size()), vector.derived().data(), function);
  } else {
    const auto& entries = without_temporary(vector.derived());
    using Plain = Eigen::Matrix<typename Derived::Scalar, Derived::RowsAtCompileTime,
                                Derived::ColsAtCompileTime>;
    Eigen::Map<Plain>(out.data(), vector.rows(), vector.cols()) = entries;
    transform(out, function, out);
  }
}

template <typename Out, typename Derived>
PATHWISE_INLINE void assign(Out&& out, const Eigen::MatrixBase<Derived>& vector) noexcept {
  assign(out, vector, Unchanged{});
}

// Into an Eigen vector of the same size.
template <typename EigenOut, typename In>
PATHWISE_INLINE void copy_out(EigenOut& out, const In& in) noexcept {
  constexpr int lanes = In::lanes;
  const int size = in.size();
  if constexpr (lanes == 1) {
    copy_scalars<In::kind>(out.data(), in.data(), size);
  } else {
    int i = 0;
    for (; i + lanes <= size; i += lanes) store(out.data() + i, load<lanes>(in.data() + i));
    for (; i < size; ++i) {
      out.data()[i] = in[i];
      if constexpr (!is_exact(In::kind)) PATHWISE_PLAIN_LOOP;
    }
  }
}

// Sets the entries proper, and not the padding.
template <typename Out, typename Scalar>
void fill(Out&& out, Scalar value) noexcept {
  std::fill_n(out.data(), out.size(), value);
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
