// The two central-path loops on a QP, each with its start, behind one interface.
#pragma once

#include "pathwise/detail/interior/kantorovich.hpp"
#include "pathwise/detail/interior/safe_fast.hpp"
#include "pathwise/detail/qp/central/embedding.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Scalar>
[[nodiscard]] Scalar start_size(Scalar first, int attempt) noexcept {
  for (int earlier = 0; earlier < attempt; ++earlier) first *= 1000;
  return first;
}

template <typename Data>
class QpSafeFastPath {
 public:
  using Scalar = typename Data::Scalar;
  using Qp = interior::ScaledQp<Data, Data::has_soft_rows ? 2 : 1>;
  using System = interior::QpSystem<Qp>;

  void reset(System& system) {
    system.reset(system.qp.pairs());
    loop_.reset(system.qp.pairs(), system.qp.free());
  }

  template <typename Options>
  void restart(System& system, int attempt, const Options& /*options*/) noexcept {
    reset(system);
    interior::start_outside(system, loop_.point(), loop_.spare(), start_size<Scalar>(10, attempt));
  }

  template <typename Options, typename Observer>
  [[nodiscard]] Outcome run(System& system, Budget& budget, const Options& options,
                            Observer&& observer) {
    return loop_.run(system, budget, options.corrector, observer);
  }

  [[nodiscard]] const typename Qp::Point& point() const noexcept { return loop_.point(); }
  [[nodiscard]] static constexpr bool is_guaranteed() noexcept { return false; }

 private:
  interior::SafeFast<typename Qp::Point> loop_;
};

// Two pairs for each of the two limits of each row and variable, and the embedding's.
template <typename Scalar>
[[nodiscard]] constexpr int qp_iteration_bound(int variables, int rows,
                                               const KantorovichOptions<Scalar>& options) noexcept {
  return interior::kantorovich_bound(4 * (variables + rows) + 1, interior::Coupling::monotone,
                                     options);
}

template <typename Data>
class QpKantorovichPath {
 public:
  using Scalar = typename Data::Scalar;
  using Qp = interior::ScaledQp<Data, 2>;
  using System = interior::QpSystem<Qp>;
  using Point = typename Qp::Point;

  void reset(System& system) {
    soft_start_.reset(system.qp);
    embedding_.reset(system.qp.pairs() + 1, system.qp.free());
    resize(system, system.qp.pairs() + 1);
  }

  template <typename Options>
  void restart(System& system, int attempt, const Options& options) noexcept {
    constexpr auto monotone = interior::Coupling::monotone;
    is_soft_ = attempt == 0 && soft_start_.prepare(system.qp, system.reduced);
    resize(system, system.qp.pairs() + (is_soft_ ? 0 : 1));
    if (is_soft_) {
      const interior::Neighbourhood<Scalar> near(system.qp.pairs(), monotone, options.kantorovich);
      const Scalar tau = soft_start_.target(near.kappa1());
      loop_.restart(tau, monotone, options.kantorovich);
      soft_start_.place(system.qp, tau, loop_.point());
    } else {
      const Scalar size = start_size<Scalar>(100, attempt);
      loop_.restart(size * size, monotone, options.kantorovich);
      embedding_.start(system, loop_.point(), size);
    }
  }

  template <typename Options, typename Observer>
  [[nodiscard]] Outcome run(System& system, Budget& budget, const Options& /*options*/,
                            Observer&& observer) {
    Bordered bordered{system, is_soft_ ? nullptr : &embedding_};
    return loop_.run(bordered, budget, observer);
  }

  [[nodiscard]] const Point& point() const noexcept { return loop_.point(); }

  // Whether the start needed no guess. Then x minimizes the Lagrangian all along the path.
  [[nodiscard]] bool is_guaranteed() const noexcept { return is_soft_; }

 private:
  struct Bordered {
    System& system;
    interior::QpEmbedding<Qp>* embedding;

    bool measure(const Point& at) noexcept {
      return embedding ? embedding->measure(system, at) : system.measure(at);
    }
    bool factorize(const Point& at) noexcept {
      if (!system.factorize(at)) return false;
      if (embedding) embedding->factorize(system, at);
      return true;
    }
    void solve(const Point& at, const typename Point::Products& a, Scalar share,
               Point& direction) noexcept {
      system.solve(at, a, share, direction);
      if (embedding) embedding->complete(at, a[embedding->last(at)], share, direction);
    }
  };

  void resize(System& system, int pairs) {
    system.reset(pairs);
    loop_.reset(pairs, system.qp.free());
  }

  interior::Kantorovich<Point> loop_;
  interior::SoftStart<Qp> soft_start_;
  interior::QpEmbedding<Qp> embedding_;
  bool is_soft_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
