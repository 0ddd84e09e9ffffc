// Vectors and column-major matrices padded to whole packets, and views of their leading parts.
//
// Kernels read and write whole packets, so the entries between a size and its padded size must be
// zero; every kernel keeps them so. `eigen()` gives the entries proper as an Eigen map. The memory
// is a plain array because Eigen refuses a fixed matrix above 128 KiB and cannot pad a capacity.
#pragma once

#include <Eigen/Core>

#include "pathwise/detail/dense/array.hpp"
#include "pathwise/detail/dense/packet.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

// Holds a size as a base class, where an exact one takes no memory.
template <int Kind, int Tag = 0>
struct Sized : Extent<Kind> {
  using Extent<Kind>::Extent;
  [[nodiscard]] constexpr Extent<Kind> extent() const noexcept { return *this; }
};

// A vector in someone else's memory. `Element` may be const.
template <typename Element, int Kind, int Lanes>
class Span : Sized<Kind>, public WidthFor<Kind, Lanes> {
 public:
  using Scalar = std::remove_const_t<Element>;
  static constexpr int kind = Kind;
  static constexpr int lanes = Lanes;

  constexpr Span(Element* data, int size, VectorWidth width = VectorWidth::baseline) noexcept
      : Sized<Kind>(size), WidthFor<Kind, Lanes>(width), data_(data) {}
  [[nodiscard]] constexpr int size() const noexcept { return this->extent(); }
  [[nodiscard]] constexpr Element* data() const noexcept { return data_; }
  constexpr Element& operator[](int i) const noexcept { return data_[i]; }

  [[nodiscard]] auto eigen() const noexcept {
    using Plain = EigenVector<Scalar, Kind>;
    return Eigen::Map<std::conditional_t<std::is_const_v<Element>, const Plain, Plain>>(data_,
                                                                                        size());
  }

 private:
  Element* data_;
};

// A matrix in someone else's memory.
template <typename Element, int Rows, int Cols, int Lanes, int Stride>
class Panel : Sized<Rows, 0>, Sized<Cols, 1>, Sized<Stride, 2>, public WidthFor<Rows, Lanes> {
 public:
  using Scalar = std::remove_const_t<Element>;
  static constexpr int row_kind = Rows;
  static constexpr int column_kind = Cols;
  static constexpr int lanes = Lanes;

  constexpr Panel(Element* data, int rows, int cols, int stride,
                  VectorWidth width = VectorWidth::baseline) noexcept
      : Sized<Rows, 0>(rows),
        Sized<Cols, 1>(cols),
        Sized<Stride, 2>(stride),
        WidthFor<Rows, Lanes>(width),
        data_(data) {}
  [[nodiscard]] constexpr int rows() const noexcept { return Sized<Rows, 0>::extent(); }
  [[nodiscard]] constexpr int cols() const noexcept { return Sized<Cols, 1>::extent(); }
  [[nodiscard]] constexpr std::ptrdiff_t stride() const noexcept {
    return int{Sized<Stride, 2>::extent()};
  }
  [[nodiscard]] constexpr Element* data() const noexcept { return data_; }
  constexpr Element& operator()(int i, int j) const noexcept { return data_[j * stride() + i]; }
  [[nodiscard]] constexpr Span<Element, Rows, Lanes> col(int j) const noexcept {
    return {data_ + j * stride(), rows(), this->width()};
  }

  [[nodiscard]] auto eigen() const noexcept {
    // Run-time sizes, since Eigen makes a fixed single row row-major.
    using Plain = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor>;
    using Mapped = std::conditional_t<std::is_const_v<Element>, const Plain, Plain>;
    return Eigen::Map<Mapped, 0, Eigen::OuterStride<>>(data_, rows(), cols(), stride());
  }

 private:
  Element* data_;
};

constexpr int padded_capacity(int kind, int lanes) noexcept {
  return kind == dynamic ? dynamic : padded(capacity(kind), storage_lanes(kind, lanes));
}

template <typename ScalarType, int Kind, int Lanes = lanes_for<ScalarType>(Kind)>
class Vector : Sized<Kind>, public WidthFor<Kind, Lanes> {
 public:
  using Scalar = ScalarType;
  static constexpr int kind = Kind;
  static constexpr int lanes = Lanes;

  // Sets the size, which the kind must hold, and zeroes the entries.
  void reset(int size) {
    static_cast<Sized<Kind>&>(*this) = Sized<Kind>(size);
    // One packet more, for an empty part at the end that a kernel takes for one packet.
    entries_.reset(static_cast<std::size_t>(padded(this->size(), Lanes)) + Lanes);
  }

  [[nodiscard]] constexpr int size() const noexcept { return this->extent(); }
  [[nodiscard]] Scalar* data() noexcept { return entries_.data(); }
  [[nodiscard]] const Scalar* data() const noexcept { return entries_.data(); }
  Scalar& operator[](int i) noexcept { return entries_[i]; }
  const Scalar& operator[](int i) const noexcept { return entries_[i]; }

  // A kernel on a head runs on to the end of its last packet.
  [[nodiscard]] Span<Scalar, at_most(Kind), Lanes> head(int size) noexcept {
    return {data(), size, this->width()};
  }
  [[nodiscard]] Span<const Scalar, at_most(Kind), Lanes> head(int size) const noexcept {
    return {data(), size, this->width()};
  }

  [[nodiscard]] auto eigen() noexcept { return Span<Scalar, Kind, Lanes>(data(), size()).eigen(); }
  [[nodiscard]] auto eigen() const noexcept {
    return Span<const Scalar, Kind, Lanes>(data(), size()).eigen();
  }

 private:
  Array<Scalar, padded_capacity(Kind, Lanes), storage_lanes(Kind, Lanes) * sizeof(Scalar)> entries_;
};

template <typename ScalarType, int Rows, int Cols, int Lanes = lanes_for<ScalarType>(Rows)>
class Matrix : Sized<Rows, 0>, Sized<Cols, 1>, public WidthFor<Rows, Lanes> {
  // A capacity keeps the stride of its full size, which is then a constant.
  static constexpr int stride_kind = padded_capacity(Rows, Lanes);
  template <typename Element, int R = Rows, int C = Cols>
  using View = Panel<Element, R, C, Lanes, stride_kind>;

 public:
  using Scalar = ScalarType;
  static constexpr int row_kind = Rows;
  static constexpr int column_kind = Cols;
  static constexpr int lanes = Lanes;

  // Sets the sizes, which the kinds must hold, and zeroes the entries.
  void reset(int rows, int cols) {
    static_cast<Sized<Rows, 0>&>(*this) = Sized<Rows, 0>(rows);
    static_cast<Sized<Cols, 1>&>(*this) = Sized<Cols, 1>(cols);
    entries_.reset(static_cast<std::size_t>(stride() * this->cols()));
  }

  [[nodiscard]] constexpr int rows() const noexcept { return Sized<Rows, 0>::extent(); }
  [[nodiscard]] constexpr int cols() const noexcept { return Sized<Cols, 1>::extent(); }
  [[nodiscard]] constexpr std::ptrdiff_t stride() const noexcept {
    return Rows == dynamic ? padded(rows(), storage_lanes(Rows, Lanes)) : stride_kind;
  }
  [[nodiscard]] Scalar* data() noexcept { return entries_.data(); }
  [[nodiscard]] const Scalar* data() const noexcept { return entries_.data(); }
  Scalar& operator()(int i, int j) noexcept { return data()[j * stride() + i]; }
  const Scalar& operator()(int i, int j) const noexcept { return data()[j * stride() + i]; }
  [[nodiscard]] auto col(int j) noexcept { return view().col(j); }
  [[nodiscard]] auto col(int j) const noexcept { return view().col(j); }
  [[nodiscard]] auto eigen() noexcept { return view().eigen(); }
  [[nodiscard]] auto eigen() const noexcept { return view().eigen(); }

  [[nodiscard]] View<Scalar> view() noexcept {
    return {data(), rows(), cols(), int(stride()), this->width()};
  }
  [[nodiscard]] View<const Scalar> view() const noexcept {
    return {data(), rows(), cols(), int(stride()), this->width()};
  }

  // `count` whole columns, from `first` on.
  [[nodiscard]] View<Scalar, Rows, at_most(Cols)> columns(int first, int count) noexcept {
    return {data() + first * stride(), rows(), count, int(stride()), this->width()};
  }

  // The top left corner. A kernel runs on to the end of each column's last packet.
  [[nodiscard]] View<Scalar, at_most(Rows), at_most(Cols)> corner(int rows, int cols) noexcept {
    return {data(), rows, cols, int(stride()), this->width()};
  }

 private:
  Array<Scalar, product_kind(stride_kind, at_most(Cols)),
        storage_lanes(Rows, Lanes) * sizeof(Scalar)>
      entries_;
};

// The packet type of a vector, matrix or view.
template <typename Operand>
using PacketIn = Packet<typename std::decay_t<Operand>::Scalar, std::decay_t<Operand>::lanes>;

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
