// The exact-penalty path of loss(u) + rho * sum |u_i - u_j|, upward from u = w, with no matrix.
//
// Summing the stationarity conditions over a tree gives its level: (W - rho B) / N for the squared
// loss and W / (N + rho B) for Poisson's. Summing them over the subtree T below a tree edge gives
// that edge's multiplier, the flow out of T. With the mass M = N or W, in the same order,
//
//   flow = (alpha - rho beta) / M,    alpha = N W_T - N_T W,    beta = M B_T - M_T B.
//
// An edge is cut when its flow reaches +-rho, and a signed edge joins two trees when their levels
// meet. Zhou and Lange's example 4.7 changes variables instead, and so solves another problem.
//
// In a plateau of equal pixels every event is at rho = 0, and no rule for ties gets through them in
// time. So the path first *settles*: it follows a vanishing dither of the plateaus to its end.
//
// With Poisson's loss a tree of zero counts is *dark*. It rests on the bound u >= 0, and counts as
// having equal, vanishing data. Once N + rho B = 0 its level jumps to that of its lowest neighbour.
#pragma once

#include <cmath>

#include "pathwise/detail/thresholds.hpp"
#include "pathwise/detail/total_variation/event_queue.hpp"
#include "pathwise/detail/total_variation/forest.hpp"

namespace pathwise::PATHWISE_TARGET::detail::total_variation {

template <typename Scalar, int Pixels>
class ForestPath {
 public:
  void reset(const Grid& grid) {
    forest_.reset(grid);
    queue_.reset(grid.pixels());
    stamps_.reset(static_cast<std::size_t>(grid.pixels()));
  }

  void start(const Scalar* data, bool is_poisson) noexcept {
    const int pixels = grid().pixels();
    is_poisson_ = false;
    settles_for_poisson_ = is_poisson;
    offset_ = 0;
    if (!is_poisson && pixels > 0) {
      // Data far from zero would cancel in alpha. Integers stay integers, so ties stay exact.
      const auto [least, most] = std::minmax_element(data, data + pixels);
      offset_ = std::clamp(Scalar(0), *least, *most);
    }
    forest_.plant(data, offset_);
    events_ = 0;
    trees_ = pixels;
    schedule_all();
  }

  [[nodiscard]] const Grid& grid() const noexcept { return forest_.grid(); }
  [[nodiscard]] Scalar rho() const noexcept { return is_settling() ? 0 : rho_; }

  // The pixels that have been passed over, in all.
  [[nodiscard]] std::int64_t work() const noexcept { return work_; }

  // Whether an event comes no later than `target`. One tree stays flat for good.
  [[nodiscard]] bool has_event_by(Scalar target) noexcept {
    if (is_settling()) {
      if (finds_event_by(infinity<Scalar>)) return true;
      forest_.is_dithered = false;
      is_poisson_ = settles_for_poisson_;
      schedule_all();
    }
    return finds_event_by(target);
  }

  // After `has_event_by` has found one.
  Event<Scalar> take_event() noexcept {
    Event<Scalar> event = queue_.first();
    const auto [start, end] = ends_of(event.edge);
    rho_ = event.rho;
    ++events_;
    queue_.remove(forest_.tree_of(start));
    queue_.remove(forest_.tree_of(end));
    forest_.set_sign(event.edge, event.sign);
    const Listing first = forest_.list(start, 0);
    if (event.sign != 0) renew(forest_.list(end, first.count));
    renew(first);
    trees_ += event.sign != 0 ? 1 : -1;
    event.rho = rho();
    return event;
  }

  // Moves along the present segment, which must reach that far.
  void move_to(Scalar target) noexcept {
    if (trees_ > 1 && target < infinity<Scalar>) rho_ = target;
  }

  void write_levels(Scalar* u) const noexcept {
    for (int p = 0; p < grid().pixels(); ++p)
      u[p] = is_settling() ? offset_ + forest_.data(p)
                           : level(forest_.total(forest_.tree_of(p)), rho_);
  }

  // By edge. Those of edges that do not exist are zero.
  void write_multipliers(Scalar* y) noexcept {
    for (int edge = 0; edge < 2 * grid().pixels(); ++edge) {
      y[edge] = rho() * Scalar(forest_.sign(Grid::start_of(edge), Grid::direction_of(edge)));
    }
    for (int root = 0; !is_settling() && root < grid().pixels(); ++root) {
      if (forest_.tree_of(root) != root) continue;
      const auto [nodes, count] = forest_.list(root, 0);
      for (int k = 1; k < count; ++k) {
        const auto [alpha, beta] = imbalance(nodes[k].below, nodes[0].below);
        const Scalar flow = std::clamp((alpha - rho_ * beta) / mass(nodes[0].below), -rho_, rho_);
        y[grid().edge(nodes[k].pixel, nodes[k].upward())] = nodes[k].upward() < 2 ? flow : -flow;
      }
    }
  }

 private:
  using Listing = typename Forest<Scalar, Pixels>::Listing;

  // The counts of events when a tree last changed, and when its next event was last sought.
  struct Stamps {
    std::int64_t changed = 0;
    std::int64_t scheduled = 0;
  };

  [[nodiscard]] bool is_settling() const noexcept { return forest_.is_dithered; }

  // From rho = 0. A join reads the totals of both its trees.
  void schedule_all() noexcept {
    queue_.clear();
    rho_ = 0;
    for (const bool has_totals : {false, true}) {
      for (int p = 0; p < grid().pixels(); ++p) {
        if (forest_.tree_of(p) != p) continue;
        const Listing tree = forest_.list(p, 0);
        if (has_totals) renew(tree);
      }
    }
  }

  [[nodiscard]] bool finds_event_by(Scalar target) noexcept {
    while (trees_ > 1 && !queue_.is_empty() && queue_.first().rho <= target) {
      const Event<Scalar> event = queue_.first();
      if (!is_stale(event)) return true;
      queue_.remove(event.tree);
      schedule(forest_.list(event.tree, 0));
    }
    return false;
  }

  [[nodiscard]] std::pair<int, int> ends_of(int edge) const noexcept {
    const int start = Grid::start_of(edge);
    return {start, grid().neighbour(start, Grid::direction_of(edge))};
  }

  [[nodiscard]] bool is_dark(const Sums<Scalar>& sums) const noexcept {
    return is_poisson_ && sums.data == 0;
  }

  [[nodiscard]] Scalar level(const Sums<Scalar>& tree, Scalar rho) const noexcept {
    const auto [data, pixels, net_sign] = tree;
    if (!is_poisson_) return offset_ + (data - rho * Scalar(net_sign)) / Scalar(pixels);
    return data == 0 ? 0 : data / (Scalar(pixels) + rho * Scalar(net_sign));
  }

  [[nodiscard]] Scalar mass(const Sums<Scalar>& sums) const noexcept {
    return is_poisson_ && sums.data != 0 ? sums.data : Scalar(sums.pixels);
  }

  // alpha and beta. For two trees a and b, their levels meet at rho = alpha / beta. Only a may be
  // dark alone.
  [[nodiscard]] std::pair<Scalar, Scalar> imbalance(const Sums<Scalar>& a,
                                                    const Sums<Scalar>& b) const noexcept {
    const Scalar mass_of_a = is_poisson_ && !is_dark(b) ? a.data : Scalar(a.pixels);
    return {Scalar(b.pixels) * a.data - Scalar(a.pixels) * b.data,
            mass(b) * Scalar(a.net_sign) - mass_of_a * Scalar(b.net_sign)};
  }

  // Poisson's beta is rounded, and a rate that should be zero must not seem positive.
  [[nodiscard]] Scalar least_rate(const Sums<Scalar>& a, const Sums<Scalar>& b) const noexcept {
    if (!is_poisson_) return 0;
    return rounding<Scalar> *
           (b.data * Scalar(std::abs(a.net_sign)) + a.data * Scalar(std::abs(b.net_sign)));
  }

  // A tree that changes schedules all its joins anew, so its neighbours' need not be touched until
  // one of them comes first. Any event may change which neighbour of a dark tree is the lowest.
  [[nodiscard]] bool is_stale(const Event<Scalar>& event) const noexcept {
    if (is_dark(forest_.total(event.tree))) return stamps_[event.tree].scheduled < events_;
    const auto [start, end] = ends_of(event.edge);
    return std::max(stamps_[forest_.tree_of(start)].changed,
                    stamps_[forest_.tree_of(end)].changed) > stamps_[event.tree].scheduled;
  }

  void renew(const Listing& tree) noexcept {
    stamps_[tree.nodes[0].pixel].changed = events_;
    schedule(tree);
  }

  void schedule(const Listing& tree) noexcept {
    work_ += tree.count;
    Event<Scalar> next;
    next.tree = tree.nodes[0].pixel;
    find_join(tree, next);
    find_cut(tree, next);
    if (is_dark(tree.nodes[0].below)) find_jump(tree, next);
    stamps_[next.tree].scheduled = events_;
    if (next.edge >= 0) queue_.add(next);
  }

  // Takes the event at gap / rate if the rate is above `least_rate` and it comes before `next`.
  // Most fail the first test, which needs no division.
  PATHWISE_INLINE void consider(Scalar gap, Scalar rate, Scalar least_rate, int pixel,
                                int direction, int sign, Event<Scalar>& next) const noexcept {
    const bool is_closing = rate > least_rate;
    const bool may_be_first = gap <= next.rho * (1 + rounding<Scalar>)*rate;
    if (!(is_closing & may_be_first)) return;
    const Event<Scalar> event{std::max(gap / rate, rho_), grid().edge(pixel, direction), next.tree,
                              direction < 2 ? sign : -sign};
    if (event.precedes(next)) next = event;
  }

  void find_cut(const Listing& tree, Event<Scalar>& next) const noexcept {
    const Sums<Scalar> total = tree.nodes[0].below;

    for (int k = 1; k < tree.count; ++k) {
      const auto& node = tree.nodes[k];
      const auto [alpha, beta] = imbalance(node.below, total);
      const Scalar side = std::copysign(Scalar(1), beta);
      consider(side * alpha, side * beta - mass(total), least_rate(node.below, total), node.pixel,
               node.upward(), beta > 0 ? -1 : 1, next);
    }
  }

  void find_join(const Listing& tree, Event<Scalar>& next) const noexcept {
    const Sums<Scalar> total = tree.nodes[0].below;

    for (int k = 0; k < tree.count; ++k) {
      const int pixel = tree.nodes[k].pixel;
      if (forest_.is_inland(pixel)) continue;
      PATHWISE_UNROLL
      for (int direction = 0; direction < Grid::directions; ++direction) {
        const int sign = forest_.sign(pixel, direction);
        const int other = forest_.tree_across(pixel, direction);
        if (other == next.tree || is_dark(forest_.total(other)) != is_dark(total)) continue;
        if (is_settling() && forest_.data(other) != forest_.data(pixel)) continue;
        const auto [alpha, beta] = imbalance(total, forest_.total(other));
        consider(Scalar(sign) * alpha, Scalar(sign) * beta, least_rate(total, forest_.total(other)),
                 pixel, direction, 0, next);
      }
    }
  }

  void find_jump(const Listing& tree, Event<Scalar>& next) const noexcept {
    const Sums<Scalar> total = tree.nodes[0].below;
    if (total.net_sign >= 0) return;
    const Scalar rho = std::max(Scalar(total.pixels) / Scalar(-total.net_sign), rho_);
    std::pair lowest{infinity<Scalar>, std::numeric_limits<int>::max()};  // Its level and edge.
    for (int k = 0; k < tree.count; ++k) {
      const int pixel = tree.nodes[k].pixel;
      for (int direction = 0; direction < Grid::directions; ++direction) {
        const int other = forest_.tree_across(pixel, direction);
        if (other == next.tree || forest_.sign(pixel, direction) > 0) continue;
        lowest =
            std::min(lowest, {level(forest_.total(other), rho), grid().edge(pixel, direction)});
      }
    }
    const Event<Scalar> jump{rho, lowest.second, next.tree};
    if (jump.precedes(next)) next = jump;
  }

  Forest<Scalar, Pixels> forest_;
  EventQueue<Scalar, Pixels> queue_;
  dense::Array<Stamps, Pixels> stamps_;
  Scalar rho_ = 0;
  Scalar offset_ = 0;
  std::int64_t events_ = 0, work_ = 0;
  int trees_ = 0;
  bool is_poisson_ = false, settles_for_poisson_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::total_variation
