// The inverse of a positive definite matrix, by Gauss-Jordan sweeps.
//
// At control sizes it costs about as much as a factorization and three solves, because a
// triangular solve is one long chain of dependent steps and a product with the inverse is not.
//
// Sweeping pivot p of a symmetric M, with f = M(c, p) / M(p, p) for each other column c:
//   M(i, c) -= M(i, p) f,   M(p, c) = M(c, p) = f,   M(p, p) = -1 / M(p, p).
// Once every pivot is swept, M holds minus its inverse. Every f must come from the pivot's column:
// taking some from its row, which differs by rounding, costs two digits at a condition of 1e5.
#pragma once

#include "pathwise/detail/dense/blocks.hpp"
#include "pathwise/detail/dense/scalar_inverse.hpp"
#include "pathwise/detail/dense/vector_ops.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

// The pivots that are swept together, and the orders at which all are.
inline constexpr int sweep_width = 4;
constexpr bool is_one_sweep_panel(int kind) noexcept { return is_exact(kind) && kind <= 8; }

// Sweeps every pivot, in rising order.
struct AllPivots {};
using detail_abi::ListedPivots;

// `Square` and `Columns` are matrices, or views of them.
template <typename Square, typename Columns, typename Pivots = AllPivots>
class Sweeper : Pivots {
 public:
  Sweeper() = default;
  Sweeper(Square matrix, Columns pivot_columns, Columns multipliers, Pivots pivots = {}) noexcept
      : Pivots(pivots), matrix_(matrix), pivot_columns_(pivot_columns), multipliers_(multipliers) {}

  // Returns whether every pivot was positive.
  [[nodiscard]] PATHWISE_INLINE bool sweep_all() noexcept {
    if constexpr (is_one_panel) {
      return sweep_panel<kind>(0);
    } else {
      return sweep_panels();
    }
  }

 protected:
  Square matrix_;
  Columns pivot_columns_{};  // Each as it was just before its sweep.
  Columns multipliers_{};

 private:
  using Scalar = typename Square::Scalar;
  static constexpr int kind = Square::row_kind;
  static constexpr int lanes = Square::lanes;
  static constexpr bool is_listed = !std::is_same_v<Pivots, AllPivots>;
  static constexpr bool is_one_panel = is_one_sweep_panel(kind);
  static constexpr int panel = sweep_width;
  using P = Packet<Scalar, lanes>;
  // Of a larger matrix only the tiles of this order on and above the diagonal are updated. A
  // panel's columns are completed from its rows, and the rest at the end.
  static constexpr int tile = std::max(lanes, panel);
  static constexpr bool keeps_triangle = !is_listed && capacity(kind) > 2 * tile;

  // What the sweeps of a panel do to its own columns, found from its diagonal block alone.
  template <int Width>
  struct Sweeps {
    Scalar inverses[Width];
    Scalar entries[Width][Width];  // [p][w] is M(w, p) just before sweep p.
    bool is_positive = true;
  };

  // Panels count their pivots by place. This gives the row and column at a place.
  [[nodiscard]] PATHWISE_INLINE int at(int place) const noexcept {
    if constexpr (is_listed) return this->order[place];
    return place;
  }
  [[nodiscard]] PATHWISE_INLINE int column_count() const noexcept {
    if constexpr (is_listed) return this->listed;
    return matrix_.cols();
  }

  // The places of the rows of the packet that starts at `top`, counted from `first`.
  [[nodiscard]] PATHWISE_INLINE P rows_from(int first, int top) const noexcept {
    if constexpr (is_listed) return load<lanes>(this->places + top) - Scalar(first + 1);
    return lane_numbers<Scalar, lanes>() + Scalar(top - first);
  }

  // Sweeps pivot p of `Width` columns, in the rows that `rows` numbers.
  template <int Width, typename Rows>
  static PATHWISE_INLINE void sweep(Rows* columns, Rows rows, int p,
                                    const Sweeps<Width>& sweeps) noexcept {
    const auto is_pivot_row = rows == Scalar(p);
    columns[p] = (is_pivot_row ? Rows{} - 1 : columns[p]) * sweeps.inverses[p];
    PATHWISE_UNROLL
    for (int w = 0; w < Width; ++w) {
      if (w != p)
        columns[w] = (is_pivot_row ? Rows{} : columns[w]) - columns[p] * sweeps.entries[p][w];
    }
  }

  // In scalars, so that each pivot waits for the last one's division and not for any shuffle.
  template <int Width>
  PATHWISE_INLINE Sweeps<Width> plan_sweeps(int first) const noexcept {
    Scalar block[Width][Width];
    PATHWISE_UNROLL
    for (int i = 0; i < Width; ++i) {
      PATHWISE_UNROLL
      for (int w = 0; w < Width; ++w) block[i][w] = matrix_(at(first + i), at(first + w));
    }
    Sweeps<Width> sweeps;
    PATHWISE_UNROLL
    for (int p = 0; p < Width; ++p) {
      sweeps.is_positive &= block[p][p] > 0;
      sweeps.inverses[p] = 1 / block[p][p];
      PATHWISE_UNROLL
      for (int w = 0; w < Width; ++w) sweeps.entries[p][w] = block[w][p];
      PATHWISE_UNROLL
      for (int i = 0; i < Width; ++i) sweep(block[i], Scalar(i), p, sweeps);
    }
    return sweeps;
  }

  bool sweep_panels() noexcept {
    int size = matrix_.cols();
    if constexpr (is_listed) size = this->swept;
    int first = 0;
    for (; first + panel <= size; first += panel) {
      if (!sweep_panel<panel>(first)) return false;
    }
    if constexpr (!is_exact(kind) || is_listed) {
      if (first + 2 <= size && !sweep_panel<2>(std::exchange(first, first + 2))) return false;
    }
    constexpr int rest = is_exact(kind) && !is_listed ? kind % panel : 1;
    if constexpr (rest > 0) {
      for (; first < size; first += rest) {
        if (!sweep_panel<rest>(first)) return false;
      }
    }
    if constexpr (keeps_triangle) {
      for (first = 0; first < size; first += lanes) mirror<lanes>(first);
    }
    return true;
  }

  // Copies `Width` rows into the columns of the same numbers, below their diagonal tile.
  template <int Width>
  PATHWISE_INLINE void mirror(int first) noexcept {
    constexpr int step = std::min(Width, lanes);
    const int size = matrix_.cols();
    for (int top = first / tile * tile + tile; top < size; top += lanes) {
      PATHWISE_UNROLL
      for (int w = 0; w < Width; w += step) {
        P block[lanes];
        PATHWISE_UNROLL
        for (int l = 0; l < lanes; ++l)
          block[l] = top + l < size ? load<lanes>(&matrix_(first + w, top + l)) : P{};
        transpose(block);
        PATHWISE_UNROLL
        for (int l = 0; l < step; ++l) store(&matrix_(top, first + w + l), block[l]);
      }
    }
  }

  // Sweeps `Width` pivots in their own columns, and then in all others at once. Those get the same
  // rank-one updates that single sweeps would give: multiplying by the inverse of the diagonal
  // block instead would lose its condition number in accuracy.
  template <int Width>
  PATHWISE_INLINE bool sweep_panel(int first) noexcept {
    Sweeps<Width> sweeps = plan_sweeps<Width>(first);
    if (!sweeps.is_positive) return false;
    // A narrower panel is in the last tile.
    if constexpr (keeps_triangle && Width == panel) mirror<panel>(first);
    const auto sweep_rows = [&](int top) PATHWISE_INLINE_LAMBDA {
      const P rows = rows_from(first, top);
      P columns[Width];
      PATHWISE_UNROLL
      for (int w = 0; w < Width; ++w) columns[w] = load<lanes>(&matrix_(top, at(first + w)));
      PATHWISE_UNROLL
      for (int p = 0; p < Width; ++p) {
        if constexpr (!is_one_panel) store(&pivot_columns_(top, p), columns[p]);
        // One packet has these entries at hand, which spares the plan half its work.
        if constexpr (is_one_panel && kind <= lanes) {
          PATHWISE_UNROLL
          for (int w = 0; w < p; ++w) sweeps.entries[p][w] = columns[p][w];
        }
        sweep(columns, rows, p, sweeps);
        // A later pivot's row starts again from zero, so this sweep leaves it alone.
        if constexpr (!is_one_panel)
          store(&multipliers_(top, p), is_between(rows, p + 1, Width) ? P{} : columns[p]);
      }
      PATHWISE_UNROLL
      for (int w = 0; w < Width; ++w) store(&matrix_(top, at(first + w)), columns[w]);
    };
    if constexpr (is_one_panel) {
      // Unrolled, the pivots' rows are constants, and most packets need no mask.
      PATHWISE_UNROLL
      for (int top = 0; top < kind; top += lanes) sweep_rows(top);
    } else {
      for (int top = 0; top < matrix_.rows(); top += lanes) sweep_rows(top);
      const auto update_run = [&](auto length, int top) PATHWISE_INLINE_LAMBDA {
        update_other_columns<Width, decltype(length)::value>(first, top);
      };
      constexpr int longest = vector_bytes == 64 ? 5 : 2;
      for_each_run<longest, kind, lanes>(matrix_.rows(), update_run);
    }
    return true;
  }

  template <int Width, int Packets>
  PATHWISE_INLINE void update_other_columns(int first, int top) noexcept {
    P multipliers[Width][Packets];
    decltype(P{} < P{}) is_pivot_row[Packets];
    PATHWISE_UNROLL
    for (int k = 0; k < Packets; ++k) {
      is_pivot_row[k] = is_between(rows_from(first, top + k * lanes), 0, Width);
      PATHWISE_UNROLL
      for (int w = 0; w < Width; ++w)
        multipliers[w][k] = load<lanes>(&multipliers_(top + k * lanes, w));
    }
    const auto update_columns = [&](auto packets, int from, int to) PATHWISE_INLINE_LAMBDA {
      for (int place = from; place < to; ++place) {
        const int c = at(place);
        Scalar factors[Width];
        PATHWISE_UNROLL
        for (int w = 0; w < Width; ++w) factors[w] = pivot_columns_(c, w);
        PATHWISE_UNROLL
        for (int k = 0; k < decltype(packets)::value; ++k) {
          Scalar* const entries = &matrix_(top + k * lanes, c);
          P sum = zero_where(is_pivot_row[k], load<lanes>(entries));
          PATHWISE_UNROLL
          for (int w = 0; w < Width; ++w) sum -= multipliers[w][k] * factors[w];
          store(entries, sum);
        }
      }
    };
    // The next panel comes first, so that its divisions overlap with the rest.
    if constexpr (keeps_triangle) {
      for (int from = first + Width, to = matrix_.cols(), turn = 0; turn < 2; ++turn) {
        for_each_constant<Packets>([&](auto packets) PATHWISE_INLINE_LAMBDA {
          const int begin = (top + (packets - 1) * lanes) / tile * tile;
          const int end = packets == Packets ? to : (top + packets * lanes) / tile * tile;
          update_columns(packets, std::max(from, begin), std::min(to, end));
        });
        from = 0;
        to = first;
        PATHWISE_PLAIN_LOOP;
      }
    } else {
      update_columns(Constant<Packets>{}, first + Width, column_count());
      update_columns(Constant<Packets>{}, 0, first);
    }
  }

  // Calls visit(Constant<1>) up to visit(Constant<Last>).
  template <int Last, typename Visit>
  static PATHWISE_INLINE void for_each_constant(Visit visit) noexcept {
    if constexpr (Last > 1) for_each_constant<Last - 1>(visit);
    visit(Constant<Last>{});
  }

  // Whether from <= row < to.
  static PATHWISE_INLINE auto is_between(P rows, int from, int to) noexcept {
    return abs(rows - Scalar(from + to - 1) / 2) < Scalar(to - from) / 2;
  }
};

template <typename Scalar, int Kind>
class PanelInverse
    : Sweeper<Matrix<Scalar, Kind, Kind>, std::conditional_t<is_one_sweep_panel(Kind), char,
                                                             Matrix<Scalar, Kind, sweep_width>>> {
 public:
  using Square = Matrix<Scalar, Kind, Kind>;

  void reset(int size) {
    this->matrix_.reset(size, size);
    if constexpr (!is_one_sweep_panel(Kind)) {
      this->pivot_columns_.reset(size, sweep_width);
      this->multipliers_.reset(size, sweep_width);
    }
  }

  [[nodiscard]] const Square& matrix() const noexcept { return this->matrix_; }

  // copy_column(out, j) supplies M. Returns whether every pivot was positive.
  template <typename CopyColumn>
  [[nodiscard]] PATHWISE_INLINE bool invert(CopyColumn copy_column) noexcept {
    Square& square = this->matrix_;
    for (int j = 0; j < square.cols(); ++j) copy_column(square.col(j), j);
    if constexpr (is_dispatched(Kind, Square::lanes)) {
      return kernels_for(square).invert(square.data(), this->pivot_columns_.data(),
                                        this->multipliers_.data(), shape_of(square));
    } else {
      return this->sweep_all();
    }
  }

  // Sweeps only some pivots of the matrix that fill(square) writes.
  template <typename Fill>
  [[nodiscard]] bool sweep_listed(Fill fill, const ListedPivots<Scalar>& pivots) noexcept {
    Square& square = this->matrix_;
    fill(square);
    if constexpr (is_dispatched(Kind, Square::lanes)) {
      return detail_abi::kernel_tables[static_cast<int>(square.width())]->sweep_listed(
          square.data(), this->pivot_columns_.data(), this->multipliers_.data(), shape_of(square),
          pivots);
    } else {
      return dense::Sweeper(square.view(), this->pivot_columns_.view(), this->multipliers_.view(),
                            pivots)
          .sweep_all();
    }
  }
};

template <typename Scalar, int Kind>
using NegatedInverse = std::conditional_t<lanes_for<Scalar>(Kind) == 1, ScalarInverse<Scalar, Kind>,
                                          PanelInverse<Scalar, Kind>>;

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
