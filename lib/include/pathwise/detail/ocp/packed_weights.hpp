// Weights that are one for all stages or one for each, where each stage keeps only a triangle.
#pragma once

#include "pathwise/detail/ocp/staged.hpp"
#include "pathwise/detail/ocp/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

// As `Staged`, but there is one whole weight. So a reference to a stage's lasts until the next
// call.
template <typename Scalar, int Kind, int Stages>
class PackedWeights {
 public:
  using Whole = Weight<Scalar, Kind>;

  void reset(int stages, int size) {
    count_ = std::clamp(stages, 1, capacity(Stages));
    triangles_.reset(static_cast<std::size_t>(count_));
    whole_.reset(size);
    varies_ = false;
  }

  // The one to write to. Then `keep` is due.
  [[nodiscard]] Whole& claim(Stage stage) noexcept {
    if (stage && !varies_) {
      pack(triangles_[0]);
      std::fill_n(triangles_.data() + 1, count_ - 1, triangles_[0]);
    }
    varies_ = stage.has_value();
    claimed_ = stage.value_or(-1);
    return whole_;
  }
  void keep(std::string_view field) noexcept {
    field_ = field;
    if (claimed_ >= 0) pack(triangles_[std::exchange(claimed_, -1)]);
  }

  [[nodiscard]] const Whole& operator[](int stage) const noexcept {
    if (varies_) unpack(triangles_[stage]);
    return whole_;
  }

  template <typename Check>
  [[nodiscard]] InputError find_error(Check check) noexcept {
    if (!varies_) return check(whole_);
    for (int k = 0; k < count_; ++k) {
      const Triangle& triangle = triangles_[k];
      unpack(triangle);
      InputError error = triangle.fault == Fault::none
                             ? check(whole_)
                             : InputError{field_, triangle.fault, triangle.row, triangle.column};
      error.stage = k;
      if (error) return error;
    }
    return {};
  }

 private:
  // The diagonal, and then the columns above it. What was wrong with the whole is kept beside them.
  struct Triangle {
    Scalar entries[capacity(Kind) * (capacity(Kind) + 1) / 2];
    std::int16_t row, column;
    Fault fault;
    bool is_diagonal;
  };

  PATHWISE_OUT_OF_LINE void pack(Triangle& out) noexcept {
    const InputError error = whole_.survey({});
    out.fault = error.fault;
    out.row = static_cast<std::int16_t>(error.index);
    out.column = static_cast<std::int16_t>(error.column);
    out.is_diagonal = whole_.is_diagonal = whole_.is_diagonal && !error;
    const int size = whole_.diagonal.size();
    Scalar* to = std::copy_n(whole_.diagonal.data(), size, out.entries);
    for (int j = 1; j < size && !out.is_diagonal; ++j)
      to = std::copy_n(&whole_.matrix(0, j), j, to);
  }

  PATHWISE_OUT_OF_LINE void unpack(const Triangle& in) const noexcept {
    auto& [matrix, diagonal, is_diagonal] = whole_;
    const int size = diagonal.size();
    dense::assign_from(diagonal, in.entries, dense::Unchanged{});
    if (in.is_diagonal && !is_diagonal) dense::clear_matrix(matrix);
    is_diagonal = in.is_diagonal;
    for (int j = 0; j < size; ++j) dense::set_entry(matrix.col(j), j, in.entries[j]);
    if (in.is_diagonal) return;
    const Scalar* from = in.entries + size;
    PATHWISE_UNROLL
    for (int j = 1; j < size; ++j) {
      PATHWISE_UNROLL
      for (int i = 0; i < j; ++i) matrix(i, j) = matrix(j, i) = *from++;
    }
  }

  mutable Whole whole_;
  dense::Array<Triangle, Stages> triangles_;
  std::string_view field_;
  int count_ = 0, claimed_ = -1;
  bool varies_ = false;
};

// The same calls, with every stage's weight whole.
template <typename Scalar, int Kind, int Stages>
struct WholeWeights : Staged<Weight<Scalar, Kind>, Stages> {
  void keep(std::string_view /*field*/) noexcept {}
};

template <typename Scalar, int Kind, int Stages>
using StagedWeights =
    std::conditional_t<Kind != dynamic && capacity(Kind) >= least_packed_size && Stages != 1,
                       PackedWeights<Scalar, Kind, Stages>, WholeWeights<Scalar, Kind, Stages>>;

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
