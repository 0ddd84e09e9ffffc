// Chains the methods for a mixed LCP over one square of working memory, until one of them gives an
// answer that passes the check.
#pragma once

#include "pathwise/detail/input/layout.hpp"
#include "pathwise/detail/lcp/answer.hpp"
#include "pathwise/detail/lcp/central_path.hpp"
#include "pathwise/detail/lcp/data.hpp"
#include "pathwise/detail/lcp/plan.hpp"
#include "pathwise/detail/lcp/scaling.hpp"
#include "pathwise/detail/pivoting/active_set.hpp"
#include "pathwise/detail/pivoting/lemke.hpp"
#include "pathwise/lcp_types.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Scalar>
[[nodiscard]] InputError check_lcp_options(const lcp::Options<Scalar>& options) noexcept {
  if (const InputError error = check_options(options)) return error;
  return interior::check_kantorovich(options.kantorovich);
}

template <typename Scalar, int Pairs, int Free, Method Named, bool HasFallback, Storage Where>
class LcpDriver {
  static constexpr bool is_kantorovich = Named == Method::kantorovich;
  static constexpr bool is_interior = is_kantorovich || Named == Method::safe_fast;
  static_assert(is_interior || Named == Method::automatic || Named == Method::lemke,
                "pathwise: an LCP takes the methods automatic, lemke, safe_fast and kantorovich");
  static constexpr bool tries_all = Named == Method::automatic && HasFallback;
  static constexpr bool has_central_path = is_interior || tries_all;
  using Problem = MixedLcp<Scalar, Pairs, Free>;
  using Scaled = ScaledLcp<Scalar, Pairs, Free, is_interior>;

 public:
  using Data = LcpData<Scalar, Pairs, Free, Where, MixedNames>;
  using Options = lcp::Options<Scalar>;
  using Answer = LcpAnswer<Data, Scaled>;

  void reset(int pairs, int free) {
    data_.reset(pairs, free);
    scaled_.reset(data_.pairs(), data_.free());
    answer_.reset(data_.size());
    lu_.reset(tableau_order() + is_kantorovich);
    active_set_.reset(data_.size());
    lemke_.reset(data_.size(), data_.free());
    if constexpr (has_central_path) central_path_.reset(data_.pairs(), data_.free());
    last_status_ = Status::not_run;
  }

  [[nodiscard]] Data& data() noexcept { return data_; }
  [[nodiscard]] const Data& data() const noexcept { return data_; }
  [[nodiscard]] const Answer& answer() const noexcept { return answer_; }
  [[nodiscard]] int iterations() const noexcept { return iterations_; }

  // The data and the options must be valid.
  template <typename Observer>
  Status solve(const Options& options, Observer& observer) {
    return solve(options, observer, [](const auto& /*certificate*/) { return true; });
  }

  // confirm(p) has the last word on a certificate that would overrule a solution.
  template <typename Observer, typename Confirm>
  Status solve(const Options& options, Observer& observer, Confirm confirm) {
    Budget budget(options.iteration_limit, std::numeric_limits<int>::max(), options.deadline);
    const auto report = [&](Method method, Scalar remaining, Scalar length = 1,
                            bool is_fast = false) {
      observer(lcp::Iteration<Scalar>{budget.used(), method, remaining, length, is_fast});
    };
    const bool resumes = is_limit(last_status_) && options.start == Start::warm &&
                         !data_.changes().has(Data::matrix_fields | Data::vector_field);
    Status status = resumes ? Status::not_run : begin(options);
    while (status == Status::not_run && !has_doubts_) {
      status = run(plan[attempt_], budget, options, report);
      if (status != Status::not_run) break;
      is_under_way_ = false;
      if (!rebalances() && ++attempt_ == plan.size()) status = Status::numerical_failure;
    }
    if (has_doubts_) status = settle_doubts(budget, report, confirm);
    iterations_ = budget.used();
    return last_status_ = status;
  }

 private:
  static constexpr auto plan = lcp_plan<Named, HasFallback>();
  static constexpr int lu_kind = sum_kind(sum_kind(Problem::kind, Free), is_kantorovich);
  using Lu = dense::Lu<Scalar, lu_kind>;
  using Square = typename Lu::Square;
  static constexpr int most_refinements = 4;
  static constexpr int most_pairs_to_enumerate = 10;

  [[nodiscard]] int tableau_order() const noexcept { return data_.size() + data_.free(); }

  Status begin(const Options& options) noexcept {
    is_scaled_ = is_scaled_ && !data_.changes().has(Data::matrix_fields);
    data_.changes().clear();
    is_warm_ =
        options.start == Start::warm && last_status_ == Status::optimal && attempt_ < plan.size();
    attempt_ = plan.size();
    has_doubts_ = false;
    if (const Status status = answer_.decide_at_once(data_); status != Status::not_run)
      return status;
    if (!std::exchange(is_scaled_, true)) scaled_.load_matrix(data_);
    scaled_.load_offset(data_.vector());
    attempt_ = 0;
    is_under_way_ = false;
    return Status::not_run;
  }

  // Lemke's path gets one more try if the balancing may be why it failed. The next solve starts
  // from the usual balancing again.
  bool rebalances() noexcept {
    if constexpr (!is_interior) {
      if (plan[attempt_].stage != LcpStage::lemke) return false;
      while (scaled_.spread_units(data_.vector())) continue;
      if (scaled_.has_remote_rows() && std::exchange(is_scaled_, false)) {
        scaled_.rebalance(data_);
        return true;
      }
    }
    return false;
  }

  // Each stage returns `not_run` to pass the problem on.
  template <typename Report>
  Status run(LcpAttempt attempt, Budget& budget, const Options& options, const Report& report) {
    const bool starts = !std::exchange(is_under_way_, true);
    if constexpr (Named == Method::automatic) {
      if (attempt.stage == LcpStage::block_pivots)
        return pivot_blocks(starts, budget, options, report);
    }
    if constexpr (tries_all) {
      if (attempt.stage == LcpStage::enumeration) return enumerate(starts, budget, options, report);
    }
    if constexpr (has_central_path) {
      if (attempt.stage == LcpStage::central_path) {
        if (starts) central_path_.restart(scaled_, lu_, attempt.variant, options);
        return follow_central_path(budget, options, report);
      }
    }
    if (starts) lemke_.restart(scaled_, attempt.variant);
    const Square square = lu_.memory(tableau_order());
    return pivot(square, is_interior || attempt.stage == LcpStage::certificate, budget, options,
                 report);
  }

  template <typename Report>
  Status pivot_blocks(bool starts, Budget& budget, const Options& options, const Report& report) {
    if (starts) {
      // From no guess at all, Lemke's method is as quick.
      if (!is_warm_) return Status::not_run;
      // Without a positive diagonal, block pivots seldom recover from a setback.
      bool has_diagonal = true;
      for (int i = 0; i < data_.pairs(); ++i)
        has_diagonal = has_diagonal && scaled_.matrix(i, i) > 0;
      dense::set_zero(active_set_.x());
      active_set_.allow_setbacks(has_diagonal ? 2 : 0);
    }
    do {
      if (!budget.spend()) return stop(budget);
      const int wrong = active_set_.pivot(scaled_, lu_);
      report(Method::automatic, Scalar(wrong));
      if (wrong == 0) return accepts(options) ? Status::optimal : Status::not_run;
    } while (active_set_.is_progressing());
    return Status::not_run;
  }

  template <typename Report>
  Status pivot(Square square, bool seeks_certificate, Budget& budget, const Options& options,
               const Report& report) {
    const auto on_pivot = [&](Scalar t) { report(Method::lemke, t); };
    const auto outcome = seeks_certificate
                             ? lemke_.seek_certificate(scaled_, square, budget, on_pivot)
                             : lemke_.follow_path(scaled_, square, budget, on_pivot);
    auto& x = active_set_.x();
    if (seeks_certificate && outcome == Outcome::finished) {
      lemke_.read_certificate(scaled_, square, answer_.certificate());
      const Margin margin = attempt_ + 1 == plan.size() ? Margin::narrow : Margin::wide;
      const auto confirm = [](const auto& /*certificate*/) { return true; };
      return answer_.proves_infeasible(data_, scaled_, margin, false, confirm) ? Status::infeasible
                                                                               : Status::not_run;
    }
    lemke_.read_point(scaled_, x);
    if (outcome == Outcome::interrupted) return stop(budget);
    if (seeks_certificate) return Status::not_run;
    active_set_.choose(scaled_, [&](int i) { return x[i] > 0; });
    const bool is_solved = accepts(options) || (outcome == Outcome::finished && refine(options));
    // A path that arrives has met every row, to the rounding of its pivots.
    if (outcome == Outcome::finished) has_doubts_ = false;
    return is_solved ? Status::optimal : Status::not_run;
  }

  template <typename Report>
  Status follow_central_path(Budget& budget, const Options& options, const Report& report) {
    const auto on_step = [&](const interior::Step<Scalar>& step) {
      report(is_kantorovich ? Named : Method::safe_fast, step.mean_product, step.length,
             step.is_fast);
    };
    Outcome outcome{};
    do {
      outcome = central_path_.run(scaled_, lu_, budget, options, on_step);
      dense::copy(active_set_.x(), central_path_.x());
      if (outcome == Outcome::interrupted) return stop(budget);
      active_set_.choose(scaled_, [&](int i) { return central_path_.is_active(i); });
      if (refine(options)) return Status::optimal;
    } while (outcome == Outcome::finished && central_path_.tighten());
    return Status::not_run;
  }

  // The last resort for a small problem of no known class: every active set in turn.
  template <typename Report>
  Status enumerate(bool starts, Budget& budget, const Options& options, const Report& report) {
    if (data_.pairs() > most_pairs_to_enumerate) return Status::not_run;
    if (starts) next_set_ = 0;
    for (; next_set_ < 1 << data_.pairs(); ++next_set_) {
      if (!budget.spend()) return stop(budget);
      active_set_.choose(scaled_, [&](int i) { return (next_set_ >> i & 1) != 0; });
      dense::set_zero(active_set_.x());
      const int wrong = active_set_.pivot(scaled_, lu_);
      report(Method::automatic, Scalar(wrong));
      if (wrong == 0 && accepts(options)) return Status::optimal;
    }
    return Status::not_run;
  }

  // A solution that only the tolerance makes feasible stands unless there is a proof that none is.
  template <typename Report, typename Confirm>
  Status settle_doubts(Budget& budget, const Report& report, Confirm confirm) {
    if (!std::exchange(is_under_way_, true)) lemke_.restart(scaled_, 0);
    const Square square = lu_.memory(tableau_order());
    const auto on_pivot = [&](Scalar t) { report(Method::lemke, t); };
    const auto outcome = lemke_.seek_certificate(scaled_, square, budget, on_pivot);
    if (outcome == Outcome::interrupted) return budget.stop_status();
    if (outcome == Outcome::lost) return Status::optimal;
    lemke_.read_certificate(scaled_, square, answer_.certificate());
    return answer_.proves_infeasible(data_, scaled_, Margin::narrow, true, confirm)
               ? Status::infeasible
               : Status::optimal;
  }

  bool refine(const Options& options) noexcept {
    for (int round = 0; round < most_refinements; ++round) {
      if (active_set_.pivot(scaled_, lu_) == 0) break;
    }
    return accepts(options);
  }

  bool accepts(const Options& options) noexcept {
    answer_.set_point(data_, scaled_, active_set_.x());
    do {
      if (!answer_.is_solution(data_, scaled_, options.tolerance)) continue;
      has_doubts_ = answer_.is_barely_feasible(data_, scaled_);
      is_under_way_ = false;
      return true;
    } while (scaled_.spread_units(data_.vector()));
    return false;
  }

  Status stop(const Budget& budget) noexcept {
    answer_.set_point(data_, scaled_, active_set_.x());
    return budget.stop_status();
  }

  Data data_;
  Scaled scaled_;
  Answer answer_;
  Lu lu_;
  pivoting::ActiveSet<Problem, lu_kind> active_set_;
  pivoting::Lemke<Problem, Square> lemke_;
  MemberIf<has_central_path, LcpCentralPath<Problem, lu_kind, is_kantorovich>> central_path_;
  std::size_t attempt_ = 0;  // In the plan; past its end if the last solve ran no method.
  int next_set_ = 0;
  int iterations_ = 0;
  Status last_status_ = Status::not_run;
  bool is_scaled_ = false;
  bool is_warm_ = false;
  bool is_under_way_ = false;
  bool has_doubts_ = false;  // About the solution that `answer_` holds.
};

}  // namespace pathwise::PATHWISE_TARGET::detail
