// Follows the embedding's central path from one checkpoint to the next, and reads the faces off it.
#pragma once

#include "pathwise/detail/conic/embedding.hpp"
#include "pathwise/detail/conic/faces.hpp"
#include "pathwise/detail/interior/predictor_corrector.hpp"

namespace pathwise::PATHWISE_TARGET::detail::conic {

template <typename Problem>
class Path {
 public:
  using Scalar = typename Problem::Scalar;

  void reset(const Problem& problem) {
    embedding_.reset(problem);
    size_points(problem, Embedding<Problem>::most_pairs(problem));
  }

  void begin(const Problem& problem) noexcept {
    size_points(problem, embedding_.list_sides(problem));
    embedding_.start(problem, loop_.at);
    earlier_.assign(loop_.at);
    checkpoint_ = first_checkpoint<Scalar>;
  }

  // `finished` at the next checkpoint.
  template <typename Observer>
  [[nodiscard]] Outcome run(const Problem& problem, Kkt<Problem>& kkt, Budget& budget,
                            Observer&& observer) noexcept {
    System system{problem, kkt, embedding_, checkpoint_};
    const Outcome outcome = interior::PredictorCorrector(loop_, 0).run(
        system, embedding_.cones(problem, loop_.at), budget, observer);
    const bool is_spent = !(embedding_.mean_product(problem) > last_checkpoint<Scalar>);
    return outcome == Outcome::finished && is_spent ? Outcome::blocked : outcome;
  }

  void pass_checkpoint(const Problem& problem) noexcept {
    checkpoint_ = checkpoint_factor<Scalar> * embedding_.mean_product(problem);
    earlier_.assign(loop_.at);
  }

  // Whether tau is outlasting kappa. If not, the path leads to a certificate.
  [[nodiscard]] bool leads_to_solution() const noexcept { return !is_pressed(0); }
  [[nodiscard]] Scalar tau() const noexcept { return loop_.at.x[0]; }

  // x and y, divided by `divisor`, with everything inside.
  void read_point(const Problem& problem, Scalar divisor, Faces<Problem>& faces) const noexcept {
    faces.reset(problem);
    embedding_.gather_multipliers(problem, loop_.at, faces.y);
    for (int j = 0; j < problem.variables(); ++j) faces.x[j] = loop_.at.z[j] / divisor;
    for (int i = 0; i < problem.lines(); ++i) faces.y[i] /= divisor;
  }

  void read_faces(const Problem& problem, Scalar divisor, Faces<Problem>& faces) noexcept {
    read_point(problem, divisor, faces);
    for (const auto& [line, sign, pair] : embedding_) {
      // Of two limits that are close together, the one that presses harder.
      if (!is_pressed(pair) || Scalar(sign) * faces.y[line] > 0) continue;
      const bool is_past = problem.is_soft(line) && !is_pressed(pair + 1);
      faces.lines[line] = sign > 0 ? (is_past ? LineFace::below : LineFace::lower)
                                   : (is_past ? LineFace::above : LineFace::upper);
    }
    for (int k = 0; k < problem.cones(); ++k) read_cone(problem, k, divisor, faces);
  }

 private:
  using Point = typename Embedding<Problem>::Point;
  using Cone = interior::SecondOrder<Scalar>;

  struct System {
    const Problem& problem;
    Kkt<Problem>& kkt;
    Embedding<Problem>& embedding;
    Scalar checkpoint;

    bool measure(const Point& at) noexcept {
      embedding.measure(problem, at);
      return embedding.mean_product(problem) <= checkpoint;
    }
    bool factorize(const Point& at) noexcept { return embedding.factorize(problem, at, kkt); }
    void solve(const Point& at, const typename Point::Products& a, Scalar /*share*/,
               Point& direction) noexcept {
      embedding.solve(problem, at, a, kkt, direction);
    }
  };

  void size_points(const Problem& problem, int pairs) {
    loop_.reset(pairs, Embedding<Problem>::free_size(problem));
    earlier_.reset(pairs, Embedding<Problem>::free_size(problem));
  }

  // Whether the slack has fallen more than its multiplier since the last checkpoint. Unlike their
  // sizes, that does not depend on the units.
  [[nodiscard]] bool is_pressed(int pair) const noexcept {
    return loop_.at.x[pair] / earlier_.x[pair] < loop_.at.y[pair] / earlier_.y[pair];
  }

  // The same for a cone, where the least eigenvalue of s is paired with the largest of z.
  void read_cone(const Problem& problem, int k, Scalar divisor, Faces<Problem>& faces) noexcept {
    const Lines pairs = embedding_.cones(problem, loop_.at).pairs(k);
    const auto kept = [&](const auto& now, const auto& before, Scalar sign) {
      return (now[pairs.first] + sign * Cone::radius(pairs.of(now))) /
             (before[pairs.first] + sign * Cone::radius(pairs.of(before)));
    };
    const Point& at = loop_.at;
    const Scalar slack_kept = kept(at.x, earlier_.x, 1), force_kept = kept(at.y, earlier_.y, 1);
    if (!(kept(at.x, earlier_.x, -1) < force_kept))
      return faces.take_off_side(problem, k, ConeFace::inside);
    const auto s = pairs.of(at.x), z = pairs.of(at.y);
    const Scalar s_radius = Cone::radius(s), z_radius = Cone::radius(z);
    if (slack_kept < kept(at.y, earlier_.y, -1) || s_radius == 0 || z_radius == 0)
      return faces.take_off_side(problem, k, ConeFace::tip);
    const auto u = problem.cone(k).of(faces.axes);
    for (int i = 1; i < u.size(); ++i) u[i] = slack_kept > force_kept ? s[i] : -z[i];
    faces.put_on_side(problem, k, (s[0] + s_radius) / (2 * divisor),
                      (z[0] + z_radius) / (2 * divisor));
  }

  Embedding<Problem> embedding_;
  interior::KernelPath<Point> loop_;
  Point earlier_;  // At the last checkpoint.
  Scalar checkpoint_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::conic
