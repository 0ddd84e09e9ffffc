// A conic program as the caller gave it.
#pragma once

#include <utility>

#include "pathwise/detail/qp/data.hpp"

namespace pathwise::PATHWISE_TARGET::detail::conic {

// The cones, one after another with no gaps. Each has a line for c and d, then one for each row of
// G and h.
template <typename Scalar, int Variables, int Cones, int ConeRows>
class ConeData {
 public:
  static constexpr int line_kind = sum_kind(Cones, ConeRows);

  // Since the last solve. Each implies those before it.
  enum class Change : std::uint8_t { none, offsets, matrices, orders };

  // A size that cannot be held leaves the old one, and is reported until the next call.
  void reset(int variables, int count, int room) {
    size_error_ = first_size_error({{}, {}, size_fault<Cones>(count), size_fault<ConeRows>(room)});
    if (!size_error_) {
      count_ = Extent<Cones>(count);
      room_ = Extent<ConeRows>(room);
    }
    lines_.reset(variables, count_ + room_);
    offsets_.reset(count_ + room_);
    starts_.reset(count_ + 1);
    faults_.reset(count_);
    for (int k = 0; k < count_; ++k) {
      starts_[k + 1] = k + 1;
      faults_[k] = {Fault::not_set, {}, false};
    }
    change_ = Change::orders;
    refusal_ = {};
  }

  template <typename G, typename H, typename C>
  void set(int k, const Eigen::MatrixBase<G>& g, const Eigen::MatrixBase<H>& h,
           const Eigen::MatrixBase<C>& c, Scalar d) noexcept {
    if constexpr (takes_matrix<Scalar, at_most(ConeRows), Variables, G>() &&
                  takes_vector<Scalar, at_most(ConeRows), H>() &&
                  takes_vector<Scalar, Variables, C>()) {
      if (!has_cone("cone", k)) return;
      const int order = static_cast<int>(g.rows()), n = lines_.rows();
      const int most = count_ + room_ - starts_[count_] + this->order(k);
      const Fit fits = (order == 0 ? Fit{} : has_shape(g, order, n))
                           .and_also(has_length(h, order))
                           .and_also(has_length(c, n));
      if (!fits) return spoil(k, {Fault::wrong_size, fits, false});
      if (order > most) return spoil(k, {Fault::over_capacity, {{most}, {order}}, false});
      make_room(k, order);
      dense::assign(lines_.col(starts_[k]), c);
      for (int j = 0; j < n; ++j) {
        for (int i = 0; i < order; ++i) lines_(j, starts_[k] + 1 + i) = g(i, j);
      }
      record(Change::matrices);
      copy_offset(k, h, d);
    }
  }

  template <typename H>
  void set_offset(int k, const Eigen::MatrixBase<H>& h, Scalar d) noexcept {
    if constexpr (takes_vector<Scalar, at_most(ConeRows), H>()) {
      if (!has_cone("cone_offset", k)) return;
      if (faults_[k].fault != Fault::none && !faults_[k].is_of_offset) return;
      const Fit fits = has_length(h, order(k));
      if (!fits) return spoil(k, {Fault::wrong_size, fits, true});
      copy_offset(k, h, d);
    }
  }

  // A call for a cone that does not exist spoils no data, and so is reported once.
  [[nodiscard]] InputError take_error() noexcept {
    if (refusal_) return std::exchange(refusal_, {});
    for (int k = 0; change_ != Change::none && k < count_; ++k) {
      if (const InputError error = find_error(k)) return error;
    }
    return {};
  }

  [[nodiscard]] const InputError& size_error() const noexcept { return size_error_; }
  [[nodiscard]] Change take_change() noexcept { return std::exchange(change_, Change::none); }

  [[nodiscard]] int count() const noexcept { return count_; }
  [[nodiscard]] int room() const noexcept { return room_; }
  [[nodiscard]] int start(int k) const noexcept { return starts_[k]; }
  [[nodiscard]] Scalar operator()(int line, int j) const noexcept { return lines_(j, line); }
  [[nodiscard]] Scalar offset(int line) const noexcept { return offsets_[line]; }

 private:
  struct ConeFault {
    Fault fault = Fault::none;
    Fit shapes;
    bool is_of_offset = false;
  };

  [[nodiscard]] int order(int k) const noexcept { return starts_[k + 1] - starts_[k] - 1; }
  void record(Change change) noexcept { change_ = std::max(change_, change); }

  [[nodiscard]] bool has_cone(std::string_view field, int k) noexcept {
    const bool exists = k >= 0 && k < count_;
    if (!exists && !refusal_) refusal_ = {field, Fault::out_of_range, k};
    return exists;
  }

  void spoil(int k, const ConeFault& fault) noexcept {
    faults_[k] = fault;
    record(Change::offsets);
  }

  template <typename H>
  void copy_offset(int k, const H& h, Scalar d) noexcept {
    offsets_[starts_[k]] = d;
    for (int i = 0; i < h.size(); ++i) offsets_[starts_[k] + 1 + i] = h(i);
    faults_[k] = {};
    record(Change::offsets);
  }

  // Moves the later cones.
  void make_room(int k, int order) noexcept {
    const int shift = order - this->order(k), first = starts_[k + 1], end = starts_[count_];
    if (shift == 0) return;
    for (int moved = 0; moved < end - first; ++moved) {
      const int line = shift > 0 ? end - 1 - moved : first + moved;
      dense::copy(lines_.col(line + shift), lines_.col(line));
      offsets_[line + shift] = offsets_[line];
    }
    for (int later = k + 1; later <= count_; ++later) starts_[later] += shift;
    record(Change::orders);
  }

  // The column of a number that is not finite is its variable, or its place in (d, h).
  [[nodiscard]] InputError find_error(int k) const noexcept {
    if (const auto& [fault, shapes, is_of_offset] = faults_[k]; fault != Fault::none)
      return {is_of_offset ? "cone_offset" : "cone", fault, k, -1, shapes.expected, shapes.given};
    for (int line = starts_[k]; line < starts_[k + 1]; ++line) {
      if (const Fault fault = coefficient_fault(offsets_[line]); fault != Fault::none)
        return {"cone_offset", fault, k, line - starts_[k]};
      if (change_ == Change::offsets || dense::all_finite(lines_.col(line))) continue;
      const InputError error =
          find_non_finite("cone", lines_.rows(), [&](int j) { return lines_(j, line); });
      return {error.field, error.fault, k, error.index};
    }
    return {};
  }

  dense::Matrix<Scalar, Variables, line_kind> lines_;
  dense::Vector<Scalar, line_kind> offsets_;
  dense::Array<int, sum_kind(Cones, 1)> starts_;
  dense::Array<ConeFault, Cones> faults_;
  Extent<Cones> count_;
  Extent<ConeRows> room_;
  Change change_ = Change::orders;
  InputError size_error_;
  InputError refusal_;
};

template <typename Scalar, int Variables, int Rows, int Cones, int ConeRows, typename Traits>
class Data : public QpData<Scalar, Variables, Rows, Traits::hessian_storage, Traits::row_storage,
                           true, Traits::has_soft_rows> {
  using Base = QpData<Scalar, Variables, Rows, Traits::hessian_storage, Traits::row_storage, true,
                      Traits::has_soft_rows>;

 public:
  using AllCones = ConeData<Scalar, Variables, Cones, ConeRows>;
  static constexpr int cone_kind = Cones;

  void reset(int variables, int rows, int cones, int cone_rows) {
    Base::reset(variables, rows);
    cones_.reset(this->variables(), cones, cone_rows);
  }

  [[nodiscard]] bool has_size(int variables, int rows, int cones, int cone_rows) const noexcept {
    return this->has_good_size() && !cones_.size_error() && variables == this->variables() &&
           rows == this->rows() && cones == cones_.count() && cone_rows == cones_.room();
  }

  [[nodiscard]] InputError check() noexcept {
    if (this->has_good_size() && cones_.size_error()) return cones_.size_error();
    return this->validate() ? cones_.take_error() : this->take_error();
  }

  [[nodiscard]] AllCones& cones() noexcept { return cones_; }
  [[nodiscard]] const AllCones& cones() const noexcept { return cones_; }

 private:
  AllCones cones_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::conic
