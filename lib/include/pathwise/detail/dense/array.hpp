// Memory for a number of elements of any kind of size. Only the dynamic kind uses the heap.
#pragma once

#include <algorithm>
#include <cstddef>
#include <new>
#include <vector>

#include "pathwise/detail/dense/dispatch.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

template <typename T, std::size_t Alignment>
struct AlignedAllocator {
  using value_type = T;
  template <typename Other>
  struct rebind {
    using other = AlignedAllocator<Other, Alignment>;
  };

  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new (count * sizeof(T), std::align_val_t{Alignment}));
  }
  void deallocate(T* memory, std::size_t /*count*/) noexcept {
    ::operator delete (memory, std::align_val_t{Alignment});
  }
  bool operator==(const AlignedAllocator& /*other*/) const noexcept { return true; }
  bool operator!=(const AlignedAllocator& /*other*/) const noexcept { return false; }
};

// Does not record its size: the owner knows it. Starts zeroed. Not for bool; use a byte or enum.
template <typename T, int Kind, std::size_t Alignment = alignof(T)>
class Array {
 public:
  // Makes room for `count` elements, and zeroes them.
  void reset(std::size_t count) noexcept {
    std::fill_n(elements_, std::min<std::size_t>(count, capacity(Kind)), T{});
  }
  [[nodiscard]] T* data() noexcept { return elements_; }
  [[nodiscard]] const T* data() const noexcept { return elements_; }
  T& operator[](int i) noexcept { return elements_[i]; }
  const T& operator[](int i) const noexcept { return elements_[i]; }

 private:
  alignas(Alignment) T elements_[std::max(1, capacity(Kind))] = {};
};

template <typename T, std::size_t Alignment>
class Array<T, dynamic, Alignment> : KeptWidth<dispatches && std::is_class_v<T>> {
 public:
  // Never shrinks, so that even a copy can go back to an earlier size with no allocation.
  void reset(std::size_t count) {
#ifdef PATHWISE_DISPATCHES
    if constexpr (std::is_class_v<T>) {
      // New elements get the width of the solver, however much later they come.
      const detail_abi::ConstructionLimit limit(this->width());
      return fill(count);
    }
#endif
    fill(count);
  }
  [[nodiscard]] T* data() noexcept { return elements_.data(); }
  [[nodiscard]] const T* data() const noexcept { return elements_.data(); }
  T& operator[](int i) noexcept { return elements_[static_cast<std::size_t>(i)]; }
  const T& operator[](int i) const noexcept { return elements_[static_cast<std::size_t>(i)]; }

 private:
  void fill(std::size_t count) {
    if (count > elements_.size()) {
      elements_.assign(count, T{});
    } else {
      std::fill_n(elements_.data(), count, T{});
    }
  }

  std::vector<T, AlignedAllocator<T, Alignment>> elements_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
