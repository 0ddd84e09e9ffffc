// The moves of a primal active-set method: exchanges of coordinates, and steps to the first limit.
#pragma once

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/priority/directions.hpp"
#include "pathwise/detail/priority/slopes.hpp"

namespace pathwise::PATHWISE_TARGET::detail::hierarchy {

enum class Progress : std::uint8_t {
  clear,        // Nothing was in the way.
  repeated,     // Something was refined. Look again.
  iterated,     // A constraint changed its state. Look again.
  finished,     // The cost is least.
  unbounded,    // It falls for ever along the directions' rates.
  interrupted,  // The budget ran out.
  lost,         // The arithmetic broke down.
};

template <typename Data>
struct Parts {
  Basis<Data> basis;
  Point<Data> point;
  Cost<Data> cost;
  Slopes<Data> slopes;
  Directions<Data> directions;
};

template <typename Data>
class Walk : public Parts<Data> {
 public:
  using Scalar = typename Data::Scalar;
  using Block = typename Point<Data>::Block;
  using Parts<Data>::basis, Parts<Data>::point, Parts<Data>::cost, Parts<Data>::slopes,
      Parts<Data>::directions;

  [[nodiscard]] Parts<Data>& parts() noexcept { return *this; }

  void reset(const Data& data) {
    basis.reset(data);
    point.reset(data);
    cost.reset(data);
    slopes.reset(data);
    directions.reset(data);
  }

  void begin(const Data& data, int level) noexcept {
    cost.begin(data, basis, point, level);
    directions.clear();
    stalls_ = 0;
    is_arranged_ = false;
  }

  // Makes the free coordinates those counted constraints that move most. In a squared level that
  // is Peters and Wilkinson's least squares by elimination: it shows the rank, and what is left is
  // well conditioned.
  PATHWISE_OUT_OF_LINE void arrange(const Data& data) noexcept {
    if (std::exchange(is_arranged_, true) || cost.is_absolute()) return;
    int exchanges = 0;
    for (int sweep = 0, before = -1; exchanges > before && sweep < most_passes; ++sweep) {
      before = exchanges;
      for (int c = 0; c < data.variables(); ++c) {
        if (point.is_held(basis.member(c))) continue;
        // A faint entry beside an uncounted coordinate can wait until its slope shows.
        const bool is_thorough = cost.is_objective() || cost.roots()[basis.member(c)] > 0;
        if (!replaces(data, c, is_thorough)) continue;
        ++exchanges == 1 ? directions.follow(basis, c) : directions.clear();
      }
    }
  }

  // The counted constraint that coordinate c moves most, if that is above the floor, or else -1.
  [[nodiscard]] int strongest(int c, Scalar floor) const noexcept {
    return dense::find_largest(
        floor, [](auto entry, auto root) { return dense::abs(entry) * root; },
        basis.tableau().col(c), cost.roots());
  }

  // Whether a counted constraint took the place of free coordinate c.
  [[nodiscard]] bool replaces(const Data& data, int c, bool is_thorough) noexcept {
    const Scalar floor = exchange_gain * cost.roots()[basis.member(c)];
    for (int tries = 0; tries < data.size(); ++tries) {
      const int j = strongest(c, floor);
      if (j < 0 || !(is_thorough || basis.is_plain(basis.share(j, c)))) break;
      if (!basis.confirms(data, j, c)) continue;
      basis.exchange(j, c);
      return true;
    }
    return false;
  }

  // The slope of a variable with faint terms can drown in the noise of those that move with it.
  // Then the variables with the largest terms become the coordinates that have no slope, so that
  // some direction leaves them alone. Returns whether any did.
  [[nodiscard]] PATHWISE_OUT_OF_LINE bool sharpens(const Data& data) noexcept {
    const auto has_no_slope = [&](int c) {
      return !is_locked(c) && std::abs(slopes.values[c]) <= slopes.noise[c];
    };
    const auto own_terms = [&](int c) {
      return data.is_bound(basis.member(c)) ? slopes.terms()[basis.member(c)] : 0;
    };
    bool is_drowned = false, has_changed = false;
    for (int c = 0; c < data.variables(); ++c) {
      is_drowned = is_drowned || (has_no_slope(c) && own_terms(c) > 0 &&
                                  std::abs(slopes.values[c]) > rounding<Scalar> * own_terms(c));
    }
    for (int c = 0; is_drowned && c < data.variables(); ++c) {
      if (!has_no_slope(c)) continue;
      const int k = dense::find_largest(
          exchange_gain * own_terms(c), [](auto terms, auto z) { return terms * dense::abs(z); },
          slopes.terms(), basis.tableau().col(c));
      if (k < 0 || !basis.confirms(data, k, c)) continue;
      point.release(basis.member(c));
      basis.exchange(k, c);
      has_changed = true;
    }
    return has_changed;
  }

  // Whether the force on constraint j alone gives about this fall along coordinate c.
  [[nodiscard]] bool explains(int j, int c, Scalar fall) const noexcept {
    const Scalar root = cost.roots()[j];
    const Scalar force = cost.is_absolute() ? cost.centre(j) : root * (root * stretch(j));
    const Scalar own = std::abs(force * basis.tableau()(j, c));
    return own < 2 * fall && fall < 2 * own;
  }

  [[nodiscard]] Scalar stretch(int j) const noexcept {
    return std::abs(as_rounded(point.value(j) - cost.centre(j)) + point.values().low[j]);
  }

  // Whether the fall is that of a spring which c moves by less than a rounding, and yet surely.
  [[nodiscard]] bool parts_twins(const Data& data, int c, Scalar fall) const noexcept {
    const int j = strongest(c, 0);
    return j >= 0 && !data.is_bound(j) && explains(j, c, fall) &&
           basis.share(j, c) <= noise_margin * epsilon<Scalar> &&
           stands_out(data, basis, j, basis.tableau().col(c));
  }

  // Whether a slope that counts as none is one row's faint entry, and that is more than rounding.
  // The level is then flat only for the promise, and its exact minimum may be anywhere.
  [[nodiscard]] bool leaves_a_slope(const Data& data) noexcept {
    if (!cost.is_absolute() && !directions.is_careful) return false;
    for (int c = 0; c < data.variables(); ++c) {
      const Scalar fall = is_locked(c) ? 0 : -dense::min(slope(c, -1), slope(c, 1));
      if (!cost.is_absolute()) {
        if (fall > 0 && parts_twins(data, c, fall)) return true;
        continue;
      }
      for (int s = 0; fall > 0 && s < cost.soft_count(); ++s) {
        const int j = cost.soft(s);
        if (explains(j, c, fall) && basis.confirms(data, j, c)) return true;
      }
    }
    return false;
  }

  // Gives the directions every free coordinate that is counted.
  void span(const Data& data) noexcept {
    for (int c = 0; c < data.variables(); ++c) {
      const int j = basis.member(c);
      if (cost.roots()[j] > 0 && !point.is_held(j) && !directions.has_tried(c))
        directions.append(data, basis, cost, c);
    }
  }

  [[nodiscard]] bool is_stalled() const noexcept { return stalls_ > most_stalls; }

  [[nodiscard]] Block find_block(Scalar longest) const noexcept {
    return point.find_block(basis, directions.rates, longest, is_stalled());
  }

  // Takes the directions' step, or as much of it as the limits allow.
  [[nodiscard]] PATHWISE_OUT_OF_LINE Progress take_step(const Data& data, Budget& budget,
                                                        bool is_correction) noexcept {
    if (const Block block = find_block(1); block.index >= 0) return stop_at(data, budget, block);
    point.move(1, directions.rates, is_correction);
    // A coordinate that comes to its spring's rest, or to 0, does so exactly.
    const Scalar error = rounding<Scalar> * dense::scaled_size(directions.rates, cost.roots());
    for (int c = 0; c < data.variables(); ++c) {
      if (!directions.spans(c)) continue;
      const int j = basis.member(c);
      for (const Scalar end : {Scalar(0), cost.centre(j)}) {
        if (cost.roots()[j] * std::abs(point.value(j) - end + point.values().low[j]) < error)
          point.put(j, end);
      }
    }
    return Progress::clear;
  }

  [[nodiscard]] PATHWISE_OUT_OF_LINE Progress stop_at(const Data& data, Budget& budget,
                                                      const Block& block) noexcept {
    const int j = block.index;
    // The cost of a squared level is smooth where its form changes.
    const bool crosses = cost.is_soft(j) && !cost.is_absolute() && !block.is_at_once;
    const int c = crosses || basis.is_member(j) ? basis.place(j) : column_for(j);
    if (!crosses && !basis.confirms(data, j, c)) return Progress::repeated;
    if (!budget.spend()) return Progress::interrupted;
    const int sign = directions.rates[j] > 0 ? 1 : -1;
    const Scalar limit = sign > 0 ? point.upper[j] : point.lower[j];
    point.move(block.length, directions.rates);
    stalls_ = block.is_at_once ? stalls_ + 1 : 0;
    is_arranged_ = false;
    if (cost.is_soft(j))
      cost.choose_piece(data, point, j, crosses && cost.piece(j) == 0 ? sign : 0);
    if (crosses || (cost.is_soft(j) && !cost.is_absolute())) directions.clear();
    if (!crosses) hold(j, c, limit);
    changed = j;
    return Progress::iterated;
  }

  void aim_along(int c, Scalar length) noexcept {
    dense::set_zero(directions.step);
    directions.step[c] = length;
    directions.find_rates(basis);
  }

  // Holds a constraint that has passed a limit on it, in place of coordinate c.
  void bring_back(int j, int c) noexcept {
    const Scalar limit = point.nearer_limit(j);
    point.release(basis.member(c));
    directions.clear();
    hold(j, c, limit);
    is_arranged_ = false;
    changed = j;
  }

  // Takes the force off a soft constraint that is on its limit.
  [[nodiscard]] Progress relax(const Data& data, Budget& budget, int j) noexcept {
    if (!budget.spend()) return Progress::interrupted;
    cost.choose_piece(data, point, j, 0);
    if (basis.is_member(j)) point.hold_at(basis, j, point.nearer_limit(j));
    directions.clear();
    is_arranged_ = false;
    changed = j;
    return Progress::iterated;
  }

  // Frees a held coordinate to move this way.
  void release(const Data& data, int j, int sign) noexcept {
    if (is_outward(j, sign)) cost.choose_piece(data, point, j, sign);
    point.release(j);
    is_arranged_ = false;
    changed = j;
  }

  // Whether a held coordinate would leave its limits this way.
  [[nodiscard]] bool is_outward(int j, int sign) const noexcept {
    return point.is_held(j) &&
           point.nearer_limit(j) == (sign > 0 ? point.upper[j] : point.lower[j]);
  }

  // The cost's slope if coordinate c moves this way.
  [[nodiscard]] Scalar slope(int c, int sign) const noexcept {
    const int j = basis.member(c);
    return slopes.with_toll(c, sign, is_outward(j, sign) ? cost.toll(j) : 0);
  }

  [[nodiscard]] bool is_locked(int c) const noexcept {
    return Slopes<Data>::is_locked(basis, point, cost, c);
  }

  int changed = 0;  // The constraint of the last iteration.

 private:
  // The moving coordinate that moves constraint j most.
  [[nodiscard]] int column_for(int j) const noexcept {
    int best = 0;
    Scalar most = -1;
    for (int c = 0; c < directions.step.size(); ++c) {
      if (directions.step[c] == 0) continue;
      if (const Scalar share = basis.share(j, c); share > most) most = share, best = c;
    }
    return best;
  }

  void hold(int j, int c, Scalar limit) noexcept {
    if (!basis.is_member(j)) {
      basis.exchange(j, c);
      directions.follow(basis, c);
    }
    directions.remove(c);
    point.hold_at(basis, j, limit);
  }

  int stalls_ = 0;
  bool is_arranged_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::hierarchy
