// A QP with Gx <= h, Ax = b and lb <= x <= ub, and its constraints as qp::Solver takes them.
#pragma once

#include <algorithm>
#include <cmath>

#include "arrays.hpp"

namespace pathwise::python {

// An argument that may be None.
class Part {
 public:
  Part(nb::handle value, const char* name) : name_(name) {
    if (!value.is_none()) argument_ = held_.hold(value, name);
  }

  explicit operator bool() const { return argument_.has_value(); }
  [[nodiscard]] const Argument& argument() const {
    if (!argument_) refuse("not set");
    return *argument_;
  }

  [[nodiscard]] int length() const {
    if (!argument().is_vector()) refuse("expected a vector, given " + shape());
    return static_cast<int>(argument_->size());
  }

  // A number stands for all entries, and so does `otherwise` for None.
  void append_to(std::vector<double>& entries, int size, double otherwise) const {
    if (!argument_ || argument_->dimensions == 0) {
      entries.insert(entries.end(), size, argument_ ? *argument_->data : otherwise);
    } else {
      if (length() != size) refuse_size(std::to_string(size));
      entries.insert(entries.end(), argument_->data, argument_->data + size);
    }
  }

  // Of a matrix with these limits. A vector is one row.
  [[nodiscard]] int count_rows(const Part& limits, int variables) const {
    if (!*this && !limits) return 0;
    (void)limits.argument();
    if (argument().size() == 0) return 0;
    const bool is_row = argument_->dimensions < 2;
    if ((is_row ? argument_->rows : argument_->cols) != variables)
      refuse_size(std::to_string(variables) + " columns");
    return is_row ? 1 : argument_->rows;
  }

  [[noreturn]] void refuse_size(const std::string& expected) const {
    refuse("wrong size, expected " + expected + ", given " + shape());
  }

 private:
  [[nodiscard]] std::string shape() const {
    return std::to_string(argument_->rows) +
           (argument_->dimensions == 2 ? " by " + std::to_string(argument_->cols) : "");
  }
  [[noreturn]] void refuse(const std::string& cause) const {
    throw std::invalid_argument(name_ + (": " + cause));
  }

  const char* name_;
  HeldArgument held_;
  std::optional<Argument> argument_;
};

struct GivenConstraints {
  Part g, h, a, b, lb, ub;
};

// The rows of G above those of A.
class StackedConstraints {
 public:
  void stack(const GivenConstraints& given, int variables) {
    n_ = variables;
    inequalities = given.g.count_rows(given.h, n_);
    const int equalities = given.a.count_rows(given.b, n_);
    for (auto* entries : {&lower, &upper, &row_upper}) entries->clear();
    given.lb.append_to(lower, n_, -HUGE_VAL);
    given.ub.append_to(upper, n_, HUGE_VAL);
    row_lower.assign(inequalities, -HUGE_VAL);
    given.h.append_to(row_upper, inequalities, 0);
    for (auto* limits : {&row_lower, &row_upper}) given.b.append_to(*limits, equalities, 0);
    g_ = inequalities > 0 ? given.g.argument().data : nullptr;
    a_ = equalities > 0 ? given.a.argument().data : nullptr;
  }

  // Returns the matrix. Users of this form often write x_j <= h or -x_j <= h as a row, which costs
  // several times what a bound does. Such a row may become the bound that it is.
  [[nodiscard]] Argument finish(bool makes_bounds) {
    const std::size_t equalities = row_upper.size() - inequalities;
    kept_.clear();
    for (int i = 0; i < inequalities; ++i) {
      if (makes_bounds && move_to_bounds(i)) continue;
      row_upper[kept_.size()] = row_upper[i];
      kept_.push_back(i);
    }
    const auto kept = static_cast<int>(kept_.size()), rows = kept + static_cast<int>(equalities);
    if (kept == inequalities && (g_ == nullptr || a_ == nullptr))
      return {g_ != nullptr ? g_ : a_, 2, rows, n_};
    for (auto* limits : {&row_lower, &row_upper})
      limits->erase(limits->begin() + kept, limits->begin() + inequalities);
    rows_.clear();
    for (const int i : kept_) rows_.insert(rows_.end(), row(i), row(i + 1));
    rows_.insert(rows_.end(), a_, a_ + equalities * n_);
    return {rows_.data(), 2, rows, n_};
  }

  std::vector<double> lower, upper, row_lower, row_upper;
  int inequalities = 0;  // As given.

 private:
  [[nodiscard]] const double* row(int i) const { return g_ + std::ptrdiff_t{i} * n_; }

  bool move_to_bounds(int i) {
    const auto is_nonzero = [](double entry) { return entry != 0; };
    const double* const entry = std::find_if(row(i), row(i + 1), is_nonzero);
    const double limit = row_upper[i];
    if (entry == row(i + 1) || std::abs(*entry) != 1 || !(limit > -infinite_limit<double>) ||
        std::any_of(entry + 1, row(i + 1), is_nonzero))
      return false;
    // These keep a bound that is a NaN, for the solver to refuse.
    const std::ptrdiff_t j = entry - row(i);
    if (*entry > 0) upper[j] = std::min(upper[j], limit);
    if (*entry < 0) lower[j] = std::max(lower[j], -limit);
    return true;
  }

  int n_ = 0;
  const double *g_ = nullptr, *a_ = nullptr;
  std::vector<int> kept_;
  std::vector<double> rows_;
};

}  // namespace pathwise::python
