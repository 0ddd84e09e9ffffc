// Turns words and numbers into a line of the port's log, with no printf and no heap.
#pragma once

#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <limits>
#include <string_view>
#include <type_traits>

#include "pathwise/port.hpp"
#include "pathwise/status.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// A number as digits.digits... times a power of ten.
struct Decimal {
  static constexpr unsigned one = 10000;  // So five digits, which float's rounding leaves good.
  unsigned digits = 0;
  int exponent = 0;
};

// For a finite value that is not negative.
template <typename Real>
[[nodiscard]] Decimal to_decimal(Real value) noexcept {
  if (value == 0) return {};
  // Long strides first: each step rounds, and 1e10 is exact in a float.
  constexpr Real stride = Real(1e10);
  int exponent = 0;
  for (; value >= stride; exponent += 10) value /= stride;
  for (; value < 1; exponent -= 10) value *= stride;
  Real power = 1;
  for (; power * 10 <= value; ++exponent) power *= 10;
  const auto digits =
      (static_cast<unsigned>(value / power * (2 * Decimal::one)) + 1) / 2;  // Rounded.
  return digits < 10 * Decimal::one ? Decimal{digits, exponent}
                                    : Decimal{digits / 10, exponent + 1};
}

// Ends its line when it is destroyed. A long line reaches the port in pieces.
class LogLine {
 public:
  LogLine() noexcept = default;
  LogLine(const LogLine&) = delete;
  LogLine& operator=(const LogLine&) = delete;
  ~LogLine() {
    put('\n');
    flush();
  }

  template <typename Part>
  LogLine& operator<<(const Part& part) noexcept {
    if constexpr (std::is_convertible_v<const Part&, const char*>) {
      put_text(part);
    } else if constexpr (std::is_convertible_v<const Part&, std::string_view>) {
      for (const char c : std::string_view(part)) put(c);
    } else if constexpr (std::is_same_v<Part, char>) {
      put(part);
    } else if constexpr (std::is_same_v<Part, bool>) {
      put_text(part ? "true" : "false");
    } else if constexpr (std::is_integral_v<Part>) {
      put_integer(+part);
    } else if constexpr (std::is_floating_point_v<Part>) {
      put_real(part);
    } else if constexpr (std::is_enum_v<Part>) {
      put_text(to_string(part));
    } else if constexpr (std::is_same_v<Part, InputError>) {
      put_error(part);
    } else {
      put_vector(part);
    }
    return *this;
  }

 private:
  void flush() noexcept {
    port::write_log(text_, length_);
    length_ = 0;
  }

  void put(char c) noexcept {
    if (length_ == sizeof text_) flush();
    text_[length_++] = c;
  }

  void put_text(const char* text) noexcept {
    for (; *text != '\0'; ++text) put(*text);
  }

  template <typename Unsigned>
  void put_digits(Unsigned value, int at_least = 1) noexcept {
    char reversed[std::numeric_limits<Unsigned>::digits10 + 1];
    int count = 0;
    for (; value != 0 || count < at_least; value /= 10)
      reversed[count++] = static_cast<char>('0' + value % 10);
    while (count > 0) put(reversed[--count]);
  }

  template <typename Integer>
  void put_integer(Integer value) noexcept {
    auto magnitude = static_cast<std::make_unsigned_t<Integer>>(value);
    if constexpr (std::is_signed_v<Integer>) {
      if (value < 0) {
        put('-');
        magnitude = 0 - magnitude;
      }
    }
    put_digits(magnitude);
  }

  template <typename Real>
  void put_real(Real value) noexcept {
    if (std::isnan(value)) return put_text("nan");
    if (std::signbit(value)) put('-');
    if (std::isinf(value)) return put_text("inf");
    const Decimal decimal = to_decimal(std::abs(value));
    put_digits(decimal.digits / Decimal::one);
    put('.');
    put_digits(decimal.digits % Decimal::one, 4);
    put_text(decimal.exponent < 0 ? "e-" : "e+");
    put_digits(static_cast<unsigned>(std::abs(decimal.exponent)), 2);
  }

  template <typename Vector>
  void put_vector(const Vector& vector) noexcept {
    put('[');
    for (decltype(vector.size()) i = 0; i < vector.size(); ++i)
      *this << (i == 0 ? "" : " ") << vector[i];
    put(']');
  }

  // As "rows[2]: wrong_size, expected 3, given 4".
  void put_error(const InputError& error) noexcept {
    *this << error.field;
    for (const int index : {error.index, error.column}) {
      if (index >= 0) *this << '[' << index << ']';
    }
    if (error.stage >= 0) *this << " at stage " << error.stage;
    *this << (error.field.empty() ? "" : ": ") << error.fault;
    if (error.expected.rows < 0) return;
    put_dimensions(error.fault == Fault::over_capacity ? ", at most " : ", expected ",
                   error.expected);
    put_dimensions(", given ", error.given);
  }

  void put_dimensions(const char* label, Dimensions dimensions) noexcept {
    *this << label << dimensions.rows;
    if (dimensions.columns >= 0) *this << " by " << dimensions.columns;
  }

  char text_[64];
  std::size_t length_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
