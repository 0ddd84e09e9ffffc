// The next event of each tree, in a binary heap that can find and remove any of them.
#pragma once

#include "pathwise/detail/dense/array.hpp"
#include "pathwise/detail/scalar.hpp"

namespace pathwise::PATHWISE_TARGET::detail::total_variation {

template <typename Scalar>
struct Event {
  Scalar rho = infinity<Scalar>;
  int edge = -1;
  int tree = -1;
  int sign = 0;  // That the edge takes when it is cut; 0 for a join.

  // Ties go to the least edge, which keeps a run of steps of length 0 from cycling.
  [[nodiscard]] bool precedes(const Event& other) const noexcept {
    return rho < other.rho || (rho == other.rho && edge < other.edge);
  }
};

template <typename Scalar, int Trees>
class EventQueue {
 public:
  void reset(int trees) {
    heap_.reset(static_cast<std::size_t>(trees));
    places_.reset(static_cast<std::size_t>(trees));
    count_ = 0;
  }

  void clear() noexcept {
    while (count_ > 0) places_[heap_[--count_].tree] = 0;
  }

  [[nodiscard]] bool is_empty() const noexcept { return count_ == 0; }
  [[nodiscard]] const Event<Scalar>& first() const noexcept { return heap_[0]; }

  // The event's tree must have none.
  void add(const Event<Scalar>& event) noexcept { settle(count_++, event); }

  void remove(int tree) noexcept {
    const int place = places_[tree] - 1;
    if (place < 0) return;
    places_[tree] = 0;
    if (place < --count_) settle(place, heap_[count_]);
  }

 private:
  // Moves a gap up or down to where the event belongs.
  void settle(int gap, const Event<Scalar>& event) noexcept {
    for (; gap > 0 && event.precedes(heap_[(gap - 1) / 2]); gap = (gap - 1) / 2) {
      put(gap, heap_[(gap - 1) / 2]);
    }
    for (int child = 2 * gap + 1; child < count_; gap = child, child = 2 * gap + 1) {
      if (child + 1 < count_ && heap_[child + 1].precedes(heap_[child])) ++child;
      if (!heap_[child].precedes(event)) break;
      put(gap, heap_[child]);
    }
    put(gap, event);
  }

  void put(int place, const Event<Scalar>& event) noexcept {
    heap_[place] = event;
    places_[event.tree] = place + 1;
  }

  dense::Array<Event<Scalar>, Trees> heap_;
  dense::Array<int, Trees> places_;  // From 1; 0 for a tree with no event.
  int count_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::total_variation
