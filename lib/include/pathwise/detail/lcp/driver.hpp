// Chains the methods for a mixed LCP over one square of working memory, until one of them gives an
// answer that passes the check.
#pragma once

#include "pathwise/detail/input/layout.hpp"
#include "pathwise/detail/lcp/answer.hpp"
#include "pathwise/detail/lcp/central_path.hpp"
#include "pathwise/detail/lcp/data.hpp"
#include "pathwise/detail/lcp/plan.hpp"
#include "pathwise/detail/lcp/scaled.hpp"
#include "pathwise/detail/lcp/short_cut.hpp"
#include "pathwise/detail/pivoting/active_set.hpp"
#include "pathwise/detail/pivoting/lemke.hpp"
#include "pathwise/lcp_types.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lcp {

template <typename Scalar, int Pairs, int Free, Method Named, bool HasFallback, Storage Where>
class Driver {
  static constexpr bool is_kantorovich = Named == Method::kantorovich;
  static constexpr bool is_interior = is_kantorovich || Named == Method::safe_fast;
  static_assert(is_interior || Named == Method::automatic || Named == Method::lemke,
                "pathwise: an LCP takes the methods automatic, lemke, safe_fast and kantorovich");
  static constexpr bool tries_all = Named == Method::automatic && HasFallback;
  static constexpr bool has_central_path = is_interior || tries_all;
  // A target with no vectors has no flash to spare for it.
  static constexpr bool has_short_cut = Named == Method::automatic && Where == Storage::copied &&
                                        !(is_exact(Free) && Free > 0) && dense::vector_bytes > 0;
  using Problem = MixedLcp<Scalar, Pairs, Free>;
  using Scaled = ScaledLcp<Scalar, Pairs, Free, is_interior>;

 public:
  using Data = lcp::Data<Scalar, Pairs, Free, Where, MixedNames>;
  using Options = pathwise::lcp::Options<Scalar>;
  using Answer = lcp::Answer<Data, Scaled>;

  void reset(int pairs, int free) {
    data_.reset(pairs, free);
    scaled_.reset(data_.pairs(), data_.free());
    answer_.reset(data_.size());
    lu_.reset(dictionary_order() + is_kantorovich);
    active_set_.reset(data_.size());
    short_cut_.reset(data_.size());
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
      observer(pathwise::lcp::Iteration<Scalar>{budget.used(), method, remaining, length, is_fast});
    };
    const bool resumes = is_limit(last_status_) && options.start == Start::warm &&
                         !data_.changes().has(Data::matrix_fields | Data::vector_field);
    Verdict verdict = resumes ? go_on : begin(options);
    if constexpr (has_short_cut) {
      if (!verdict && stage_ == Stage::principal_pivots)
        verdict = cut_short(budget, options, report);
    }
    while (!verdict) verdict = run(budget, options, report, confirm);
    iterations_ = budget.used();
    return last_status_ = *verdict;
  }

 private:
  static constexpr auto plan = make_plan<Named, HasFallback>();
  static constexpr int lu_kind = sum_kind(sum_kind(Problem::kind, Free), is_kantorovich);
  using Lu = dense::Lu<Scalar, lu_kind>;
  using Square = typename Lu::Square;
  static constexpr int most_refinements = 4;
  static constexpr int most_pairs_to_enumerate = 10;

  [[nodiscard]] int dictionary_order() const noexcept { return data_.size() + data_.free(); }

  PATHWISE_INLINE Verdict begin(const Options& options) noexcept {
    is_scaled_ = is_scaled_ && !data_.changes().has(Data::matrix_fields);
    data_.changes().clear();
    const Stage last = std::exchange(stage_, Stage::none);
    is_warm_ =
        last != Stage::none && last_status_ == Status::optimal && options.start == Start::warm;
    const bool has_cut_short = has_short_cut && last == Stage::principal_pivots;
    if (is_warm_ && has_cut_short)
      active_set_.choose(scaled_, [&](int i) { return answer_.x()[i] > 0; });
    if constexpr (has_short_cut) {
      if (data_.free() == 0 && (has_cut_short || !is_warm_) &&
          !dense::all_of([](auto q) { return q >= 0; }, data_.vector())) {
        stage_ = Stage::principal_pivots;
        short_cut_.begin(is_warm_);
        return go_on;
      }
    }
    const Verdict verdict = prepare();
    return verdict ? verdict : start_plan(options);
  }

  // Scales the problem, unless it needs no method.
  PATHWISE_OUT_OF_LINE Verdict prepare() noexcept {
    if (const Verdict verdict = answer_.decide_at_once(data_)) return verdict;
    if (!std::exchange(is_scaled_, true)) scaled_.load_matrix(data_);
    scaled_.load_offset(data_.vector());
    return go_on;
  }

  // From no guess at all, Lemke's method is as quick as block pivots.
  Verdict start_plan(const Options& options) noexcept {
    return start(plan[0].stage == Stage::block_pivots && !is_warm_ ? 1 : 0, options);
  }

  template <typename Report>
  PATHWISE_INLINE Verdict cut_short(Budget& budget, const Options& options, const Report& report) {
    const Outcome outcome = short_cut_.run(
        data_, answer_, lu_.memory(data_.size()), [&](int i) { return active_set_.is_active(i); },
        budget, [&](Scalar wrong) { report(Method::automatic, wrong); }, options.tolerance);
    if (outcome == Outcome::interrupted) return budget.stop_status();
    return short_cut_.is_proved() ? Status::optimal : end_short_cut(outcome, options);
  }

  PATHWISE_OUT_OF_LINE Verdict end_short_cut(Outcome outcome, const Options& options) noexcept {
    if (const Verdict verdict = prepare()) return verdict;
    short_cut_.give_point(data_, answer_);
    const bool is_solved = outcome == Outcome::finished && is_solution(options) &&
                           !answer_.is_barely_feasible(data_, scaled_);
    return is_solved ? Status::optimal : start_plan(options);
  }

  Verdict start(std::size_t attempt, [[maybe_unused]] const Options& options) noexcept {
    if (attempt == plan.size()) return Status::numerical_failure;
    attempt_ = attempt;
    stage_ = plan[attempt].stage;
    next_set_ = 0;
    if (stage_ == Stage::lemke || stage_ == Stage::certificate)
      lemke_.restart(scaled_, plan[attempt].variant);
    if constexpr (has_central_path) {
      if (stage_ == Stage::central_path)
        central_path_.restart(scaled_, lu_, plan[attempt].variant, options);
    }
    if (stage_ == Stage::block_pivots) {
      dense::set_zero(active_set_.x());
      // Without a positive diagonal, block pivots seldom recover from a setback.
      bool has_diagonal = true;
      for (int i = 0; i < data_.pairs(); ++i)
        has_diagonal = has_diagonal && scaled_.matrix(i, i) > 0;
      active_set_.allow_setbacks(has_diagonal ? 2 : 0);
    }
    return go_on;
  }

  template <typename Report, typename Confirm>
  PATHWISE_OUT_OF_LINE Verdict run(Budget& budget, const Options& options, const Report& report,
                                   Confirm confirm) {
    if constexpr (Named == Method::automatic) {
      if (stage_ == Stage::block_pivots) return pivot_blocks(budget, options, report);
    }
    if constexpr (tries_all) {
      if (stage_ == Stage::enumeration) return enumerate(budget, options, report);
    }
    if constexpr (has_central_path) {
      if (stage_ == Stage::central_path) return follow_central_path(budget, options, report);
    }
    const auto on_pivot = [&](Scalar t) { report(Method::lemke, t); };
    if constexpr (!is_interior) {
      if (stage_ == Stage::lemke) return follow_lemke(budget, options, on_pivot);
    }
    return seek_certificate(budget, options, on_pivot, confirm);
  }

  template <typename Report>
  Verdict pivot_blocks(Budget& budget, const Options& options, const Report& report) {
    int wrong = 0;
    do {
      if (!budget.spend()) return stop(budget);
      wrong = active_set_.pivot(scaled_, lu_);
      report(Method::automatic, Scalar(wrong));
    } while (wrong > 0 && active_set_.is_progressing());
    return wrong == 0 && accepts(options) ? solved() : start(attempt_ + 1, options);
  }

  template <typename OnPivot>
  Verdict follow_lemke(Budget& budget, const Options& options, const OnPivot& on_pivot) {
    const Outcome outcome =
        lemke_.follow_path(scaled_, lu_.memory(dictionary_order()), budget, on_pivot);
    auto& x = active_set_.x();
    lemke_.read_point(scaled_, x);
    if (outcome == Outcome::interrupted) return stop(budget);
    active_set_.choose(scaled_, [&](int i) { return x[i] > 0; });
    // A path that finishes has met every row, to the rounding of its pivots.
    const bool is_finished = outcome == Outcome::finished;
    if (accepts(options)) return is_finished ? Status::optimal : solved();
    if (is_finished && refine(options)) return Status::optimal;

    // It gets one more try if the balancing may be why it failed. The next solve starts from the
    // usual balancing again.
    while (scaled_.spread_units(data_.vector())) continue;
    const bool rebalances = scaled_.has_remote_rows() && std::exchange(is_scaled_, false);
    if (rebalances) scaled_.rebalance(data_);
    return start(rebalances ? attempt_ : attempt_ + 1, options);
  }

  template <typename OnPivot, typename Confirm>
  Verdict seek_certificate(Budget& budget, const Options& options, const OnPivot& on_pivot,
                           Confirm confirm) {
    const Square square = lu_.memory(dictionary_order());
    const Outcome outcome = lemke_.seek_certificate(scaled_, square, budget, on_pivot);
    const bool has_solution = stage_ == Stage::confirmation;
    if (outcome == Outcome::finished) {
      lemke_.read_certificate(scaled_, square, answer_.certificate());
      const Margin margin =
          has_solution || attempt_ + 1 == plan.size() ? Margin::narrow : Margin::wide;
      if (answer_.proves_infeasible(data_, scaled_, margin, has_solution, confirm))
        return Status::infeasible;
    }
    if (has_solution)
      return outcome == Outcome::interrupted ? budget.stop_status() : Status::optimal;
    lemke_.read_point(scaled_, active_set_.x());
    return outcome == Outcome::interrupted ? stop(budget) : start(attempt_ + 1, options);
  }

  template <typename Report>
  Verdict follow_central_path(Budget& budget, const Options& options, const Report& report) {
    const auto on_step = [&](const interior::Step<Scalar>& step) {
      report(is_kantorovich ? Named : Method::safe_fast, step.mean_product, step.length,
             step.is_fast);
    };
    const Outcome outcome = central_path_.run(scaled_, lu_, budget, options, on_step);
    dense::copy(active_set_.x(), central_path_.x());
    if (outcome == Outcome::interrupted) return stop(budget);
    active_set_.choose(scaled_, [&](int i) { return central_path_.is_active(i); });
    if (refine(options)) return solved();
    return outcome == Outcome::finished && central_path_.tighten() ? go_on
                                                                   : start(attempt_ + 1, options);
  }

  // The last resort for a small problem of no known class: every active set in turn.
  template <typename Report>
  Verdict enumerate(Budget& budget, const Options& options, const Report& report) {
    for (; data_.pairs() <= most_pairs_to_enumerate && next_set_ < 1 << data_.pairs();
         ++next_set_) {
      if (!budget.spend()) return stop(budget);
      active_set_.choose(scaled_, [&](int i) { return (next_set_ >> i & 1) != 0; });
      dense::set_zero(active_set_.x());
      const int wrong = active_set_.pivot(scaled_, lu_);
      report(Method::automatic, Scalar(wrong));
      if (wrong == 0 && accepts(options)) return solved();
    }
    return start(attempt_ + 1, options);
  }

  bool refine(const Options& options) noexcept {
    for (int round = 0; round < most_refinements; ++round) {
      if (active_set_.pivot(scaled_, lu_) == 0) break;
    }
    return accepts(options);
  }

  bool accepts(const Options& options) noexcept {
    answer_.set_point(data_, scaled_, active_set_.x());
    return is_solution(options);
  }

  bool is_solution(const Options& options) noexcept {
    while (!answer_.is_solution(data_, scaled_, options.tolerance)) {
      if (!scaled_.spread_units(data_.vector())) return false;
    }
    return true;
  }

  Verdict solved() noexcept {
    if (!answer_.is_barely_feasible(data_, scaled_)) return Status::optimal;
    stage_ = Stage::confirmation;
    lemke_.restart(scaled_, 0);
    return go_on;
  }

  Verdict stop(const Budget& budget) noexcept {
    answer_.set_point(data_, scaled_, active_set_.x());
    return budget.stop_status();
  }

  Data data_;
  Scaled scaled_;
  Answer answer_;
  Lu lu_;
  pivoting::ActiveSet<Problem, lu_kind> active_set_;
  pivoting::Lemke<Problem, Square> lemke_;
  MemberIf<has_short_cut, ShortCut<Data, Square>> short_cut_;
  MemberIf<has_central_path, CentralPath<Problem, lu_kind, is_kantorovich>> central_path_;
  Stage stage_ = Stage::none;
  std::size_t attempt_ = 0;  // In the plan.
  int next_set_ = 0;
  int iterations_ = 0;
  Status last_status_ = Status::not_run;
  bool is_scaled_ = false;
  bool is_warm_ = false;  // Whether `active_set_` is that of the last solution.
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lcp
