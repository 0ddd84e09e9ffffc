// Takes a QP's hard equalities in one block, so that the path meets only the other constraints and
// H may be singular across the equalities. Like the tableau it is a short cut: it proves its answer
// from plain residuals, or hands over to the stages that treat all constraints alike.
#pragma once

#include "pathwise/detail/check/block_bound.hpp"
#include "pathwise/detail/penalty/elimination.hpp"
#include "pathwise/detail/qp/quick_path.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// Plain residuals in float would seldom prove an answer.
template <typename Data>
inline constexpr bool suits_equality_block =
    Data::has_rows&& Data::copies_matrices&& std::is_same_v<typename Data::Scalar, double>&&
        capacity(Data::variable_kind) > most_variables_without_block;

// `Quick` is the `QpQuickPath` whose KKT solver and error bound it borrows while it is in force.
template <typename Data, typename Quick>
class QpEqualityBlock {
 public:
  using Scalar = typename Data::Scalar;
  using Workspace = typename Quick::Workspace;

  void reset(const Data& data) {
    equalities_.reset(static_cast<std::size_t>(data.size()));
    clear(data);
    restart();
    unseen_ = untaken_ = 0;
  }
  // For a cold start.
  void restart() noexcept {
    rest_ = failures_ = 0;
    if (has_pivots_) elimination_.forget_pivots();
    has_pivots_ = false;
  }

  // The matrices wait until a solve knows its equalities.
  void absorb(const Data& data) noexcept {
    unseen_ |= data.changes().fields();
    untaken_ |= static_cast<Fields>(data.changes().fields() & matrices);
  }

  [[nodiscard]] bool is_in_force() const noexcept { return is_in_force_; }
  // Whether the KKT solver has the inverse of the present H.
  [[nodiscard]] bool is_idle() const noexcept { return !is_in_force_ && untaken_ == 0; }

  // The next three ready the KKT solver, and return whether its matrix has changed.
  //
  // New matrices are taken with the block. While they stay, new equalities end it, unless H has no
  // inverse to go on with.
  [[nodiscard]] PATHWISE_OUT_OF_LINE bool choose(const Data& data, Quick& quick,
                                                 bool has_equalities) noexcept {
    const Fields changed = std::exchange(unseen_, 0);
    bool is_new = false, is_due = (changed & matrices) != 0;
    if (is_due) {
      drop();
    } else if ((changed & limits) != 0 && !(is_in_force_ && fits(data))) {
      is_new = leave(data, quick);
      is_due = !quick.is_definite();
    }
    if (is_due && has_equalities && take(data, quick)) return true;
    return (!is_in_force_ && leave(data, quick)) || is_new;
  }
  // With the inverse of H itself.
  [[nodiscard]] PATHWISE_OUT_OF_LINE bool leave(const Data& data, Quick& quick) noexcept {
    drop();
    if (untaken_ == 0) return false;
    quick.take_matrices(data, std::exchange(untaken_, 0));
    return true;
  }
  // The equalities may change where the matrices do not, so a definite H is prepared without them.
  [[nodiscard]] bool prepare(const Data& data, Quick& quick) noexcept {
    unseen_ = limits;
    return leave(data, quick);
  }

  // From the working set.
  PATHWISE_OUT_OF_LINE void start(const Workspace& w, Quick& quick) noexcept {
    w.set.relist([&](int j, int side) {
      if (equalities_[j] == 0) w.set.list(j, side);
    });
    Path path(w.data, w.data.limits(), w.set, quick.kkt);
    path.renew();
    elimination_.find_origin(w.data, w.candidate.x);
    w.candidate.find_slope(w.data);
    add_held_rows(w.data, w.set, w.candidate.residual);
    quick.kkt.anchor(w.data, w.set, w.candidate.x, w.candidate.residual);
    quick.kkt.raise_noise(block_noise_factor);
    path.restore();
  }

  // Leaves the point in the candidate. Without a verdict it is no longer in force.
  template <typename Observer>
  [[nodiscard]] PATHWISE_OUT_OF_LINE Verdict run(const Workspace& w, Quick& quick, Budget& budget,
                                                 Observer& observer) noexcept {
    Path path(w.data, w.data.limits(), w.set, quick.kkt);
    path.allow_for_equalities();
    const Outcome outcome = follow_and_report(w.data, w.set, path, budget, observer);
    if (outcome == Outcome::finished || outcome == Outcome::interrupted) {
      find_point(w, quick, outcome == Outcome::finished);
      if (outcome == Outcome::interrupted) return budget.stop_status();
      if (bound_.proves_optimal(w.data, elimination_, w.set, quick.bound(), w.candidate,
                                w.tolerance)) {
        failures_ = 0;
        return Status::optimal;
      }
    }
    give_up(w.data);
    return go_on;
  }

 private:
  using Path = penalty::OneRowPath<Data, typename Quick::Kkt>;
  using Elimination = penalty::Elimination<Data>;

  static constexpr Fields matrices = field::hessian | field::rows;
  static constexpr Fields limits = field::row_limits | field::bounds | field::row_weights;

  void drop() noexcept {
    if (std::exchange(is_in_force_, false)) untaken_ = matrices;
  }

  // Whether the equalities are those that it took.
  [[nodiscard]] bool fits(const Data& data) const noexcept {
    for (int j = 0; j < data.size(); j = data.next(j)) {
      if (data.is_hard_equality(j) != (equalities_[j] != 0)) return false;
    }
    return true;
  }

  [[nodiscard]] bool take(const Data& data, Quick& quick) noexcept {
    if (rest_ > 0) return --rest_, false;
    has_pivots_ = true;
    if (!elimination_.eliminate(data)) return give_up(data), false;
    untaken_ = matrices;
    const auto invert = [&](auto& inverse) { return elimination_.invert(data, inverse); };
    if (!quick.take_projection(data, invert, elimination_.reach())) return give_up(data), false;
    for (int j = 0; j < data.size(); j = data.next(j))
      equalities_[j] = data.is_hard_equality(j) ? 1 : 0;
    // That keeps them out of the search for a violation.
    for (int k = 0; k < elimination_.count(); ++k) quick.kkt.inverse_norms[elimination_.row(k)] = 0;
    untaken_ = 0;
    return is_in_force_ = true;
  }

  // An overflow may have reached any padding.
  PATHWISE_RARE void clear(const Data& data) {
    elimination_.reset(data);
    bound_.reset(data);
    drop();
  }

  // One odd tick costs no rest.
  PATHWISE_RARE void give_up(const Data& data) noexcept {
    clear(data);
    if (std::exchange(failures_, 1) > 0) rest_ = ticks_after_short_cut_failure;
  }

  void find_point(const Workspace& w, Quick& quick, bool is_final) noexcept {
    QpCandidate<Data>& candidate = w.candidate;
    quick.kkt.locate(w.data, candidate.x);
    w.set.scatter(candidate.multipliers);
    if (is_final) {
      candidate.clamp(w.data);
      bound_.pin_zeros(w.data, elimination_, w.set, w.tolerance, candidate.x);
    }
    candidate.find_slope(w.data);
    add_held_rows(w.data, w.set, candidate.residual);
    for (int slot = 0; slot < w.set.size(); ++slot) {
      const int j = w.set.member(slot);
      w.data.add_constraint(candidate.residual, candidate.multipliers[j] - w.set.held(j), j);
    }
    elimination_.find_multipliers(w.data, candidate.residual, candidate.multipliers);
  }

  Elimination elimination_;
  BlockBound<Data, Elimination, typename Quick::Kkt::Set> bound_;
  dense::Array<std::uint8_t, Data::kind> equalities_;
  Fields unseen_ = 0;      // Changes since it last chose,
  Fields untaken_ = 0;     // and matrices that the KKT solver lacks.
  std::uint8_t rest_ = 0;  // The tries that it still sits out.
  std::uint8_t failures_ = 0;
  bool is_in_force_ = false;
  bool has_pivots_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
