// Writes a QP's data as the lines of a free-form QPS file.
#pragma once

#include <charconv>
#include <cstddef>
#include <iterator>

#include "pathwise/detail/exact_decimal.hpp"
#include "pathwise/detail/scalar.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

class QpsLine {
 public:
  struct Name {
    char letter;
    int index;
  };

  [[nodiscard]] const char* text() const noexcept { return text_; }
  [[nodiscard]] std::size_t length() const noexcept { return length_; }

  void put(char letter) noexcept {
    if (length_ < sizeof text_) text_[length_++] = letter;
  }
  void put(const char* word) noexcept {
    for (; *word != '\0'; ++word) put(*word);
  }
  void put(Name name) noexcept {
    put(name.letter);
    put(Digits(name.index).text);
  }
  template <typename Real, typename = std::enable_if_t<std::is_floating_point_v<Real>>>
  void put(Real value) noexcept {
    if (std::isnan(value)) return put("nan");
    if (value < 0) put("-");
    if (std::isinf(value)) return put("inf");
    put_decimal(to_exact_decimal(value));
  }

 private:
  struct Digits {
    template <typename Integer>
    explicit Digits(Integer value) noexcept
        : count(static_cast<int>(std::to_chars(text, std::end(text) - 1, value).ptr - text)) {}

    char text[24] = {};
    int count;
  };

  // As 1.25e-3.
  void put_decimal(ExactDecimal decimal) noexcept {
    const Digits digits(decimal.digits);
    const int decimals = digits.count - 1;
    put(digits.text[0]);
    if (decimals > 0) put('.');
    put(digits.text + 1);
    if (decimal.exponent + decimals == 0) return;
    put("e");
    put(Digits(decimal.exponent + decimals).text);
  }

  char text_[96] = {};  // The longest line has a keyword of 16, a name of 11 and two numbers of 24.
  std::size_t length_ = 0;
};

template <typename Data, typename Output>
class QpsWriter {
 public:
  QpsWriter(const Data& data, Output& output) noexcept : data_(data), output_(output) {}

  void write() {
    line("NAME");
    line("ROWS");
    line(" N cost");
    for (int i = 0; i < data_.rows(); ++i) line(type_of_row(i), row(i));
    line("COLUMNS");
    for (int j = 0; j < data_.variables(); ++j) write_column(j);
    line("RHS");
    for (int i = 0; i < data_.rows(); ++i)
      line(" rhs", row(i), as_limit(has_lower(of_row(i)) ? lower(of_row(i)) : upper(of_row(i))));
    line("RANGES");
    for (int i = 0; i < data_.rows(); ++i) write_range(i);
    line("BOUNDS");
    for (int j = 0; j < data_.variables(); ++j) write_bounds(j);
    line("QUADOBJ");
    for (int j = 0; j < data_.variables(); ++j) write_hessian_column(j);
    for (int i = 0; i < data_.rows(); ++i) write_weights(i);
    line("ENDATA");
  }

 private:
  using Scalar = typename Data::Scalar;

  [[nodiscard]] static QpsLine::Name row(int i) noexcept { return {'r', i}; }
  [[nodiscard]] static QpsLine::Name variable(int j) noexcept { return {'x', j}; }

  // About 1e30, which readers of the format take for infinity.
  [[nodiscard]] static Scalar as_limit(Scalar limit) noexcept {
    return std::isinf(limit) ? std::copysign(Scalar(0x1p100), limit) : limit;
  }

  // Of a constraint. A NaN counts as a limit, so that it reaches the file.
  [[nodiscard]] int of_row(int i) const noexcept { return data_.first_row() + i; }
  [[nodiscard]] Scalar lower(int k) const noexcept { return data_.lower()[k]; }
  [[nodiscard]] Scalar upper(int k) const noexcept { return data_.upper()[k]; }
  [[nodiscard]] bool has_lower(int k) const noexcept { return lower(k) != -infinity<Scalar>; }
  [[nodiscard]] bool has_upper(int k) const noexcept { return upper(k) != infinity<Scalar>; }

  // A row with no limits stays an L row, since readers drop an N row.
  [[nodiscard]] const char* type_of_row(int i) const noexcept {
    if (lower(of_row(i)) == upper(of_row(i))) return " E";
    return has_lower(of_row(i)) ? " G" : " L";
  }

  void write_column(int j) {
    line("", variable(j), "cost", data_.gradient()[j]);
    for (int i = 0; i < data_.rows(); ++i) {
      if (data_.matrix()(i, j) != 0) line("", variable(j), row(i), data_.matrix()(i, j));
    }
  }

  // The difference of the limits is rounded, and has no sign in the format.
  void write_range(int i) {
    const int k = of_row(i);
    if (!has_lower(k) || !has_upper(k) || lower(k) == upper(k)) return;
    line(" range", row(i), as_limit(upper(k) - lower(k)));
    line("*pathwise:limits", row(i), as_limit(lower(k)), as_limit(upper(k)));
  }

  void write_bounds(int j) {
    if (!Data::has_bounds || (!has_lower(j) && !has_upper(j)))
      return line(" FR bound", variable(j));
    if (has_lower(j)) {
      line(" LO bound", variable(j), as_limit(lower(j)));
    } else {
      line(" MI bound", variable(j));
    }
    if (has_upper(j)) line(" UP bound", variable(j), as_limit(upper(j)));
  }

  void write_hessian_column(int j) {
    for (int i = j; i < data_.variables(); ++i) {
      const Scalar entry = data_.hessian()(i, j), mirror = data_.hessian()(j, i);
      if (entry != 0) line("", variable(j), variable(i), entry);
      if (i != j && mirror != entry) line("*pathwise:hessian", variable(j), variable(i), mirror);
    }
  }

  void write_weights(int i) {
    const Scalar linear = data_.weight(of_row(i));
    if (linear != infinity<Scalar>)
      line("*pathwise:weight", row(i), as_limit(linear), data_.quadratic_weight(i));
  }

  template <typename... Fields>
  void line(const char* first, Fields... fields) {
    QpsLine text;
    text.put(first);
    ((text.put(" "), text.put(fields)), ...);
    text.put("\n");
    output_(text.text(), text.length());
  }

  const Data& data_;
  Output& output_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
