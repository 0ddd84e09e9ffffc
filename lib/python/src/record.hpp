// A copy of a result's fields, by name. Python objects are made only of those that are read.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <type_traits>
#include <vector>

#include "pathwise/status.hpp"

namespace pathwise::python {

class Record {
 public:
  enum class Kind : std::uint8_t { flag, integer, real, text, integers, floats, doubles };
  static constexpr int no_columns = -1;  // Of a vector.

  struct Field {
    std::string_view name;  // A literal.
    Kind kind;
    int rows, cols;
    union {
      double number;
      std::size_t offset;  // Of text, or of entries that go column by column.
    };
  };

  void clear() {
    fields_.clear();
    bytes_.clear();
    status = Status::not_run;
    error = {};
  }

  template <typename Value>
  void add(std::string_view name, const Value& value) {
    if constexpr (std::is_arithmetic_v<Value>) {
      const Kind kind = std::is_same_v<Value, bool> ? Kind::flag
                        : std::is_integral_v<Value> ? Kind::integer
                                                    : Kind::real;
      fields_.push_back({name, kind, 0, 0, {static_cast<double>(value)}});
    } else if constexpr (std::is_convertible_v<Value, std::string_view>) {
      const std::string_view text = value;
      add_entries(name, Kind::text, text.data(), static_cast<int>(text.size()), no_columns);
    } else {
      static_assert(!Value::IsRowMajor || Value::IsVectorAtCompileTime);
      using Entry = typename Value::Scalar;
      const Kind kind = std::is_same_v<Entry, int>     ? Kind::integers
                        : std::is_same_v<Entry, float> ? Kind::floats
                                                       : Kind::doubles;
      add_entries(name, kind, value.data(), static_cast<int>(value.rows()),
                  Value::ColsAtCompileTime == 1 ? no_columns : static_cast<int>(value.cols()));
    }
  }

  [[nodiscard]] const std::vector<Field>& fields() const { return fields_; }
  [[nodiscard]] const char* entries_of(const Field& field) const {
    return bytes_.data() + field.offset;
  }

  // Or null.
  [[nodiscard]] const Field* find(std::string_view name) const {
    for (const Field& field : fields_) {
      if (field.name == name) return &field;
    }
    return nullptr;
  }

  Status status = Status::not_run;
  InputError error;

 private:
  template <typename Entry>
  void add_entries(std::string_view name, Kind kind, const Entry* entries, int rows, int cols) {
    fields_.push_back({name, kind, rows, cols, {}});
    fields_.back().offset = bytes_.size();
    const Entry* const end = entries + std::ptrdiff_t{rows} * (cols == no_columns ? 1 : cols);
    bytes_.insert(bytes_.end(), reinterpret_cast<const char*>(entries),
                  reinterpret_cast<const char*>(end));
  }

  std::vector<Field> fields_;
  std::vector<char> bytes_;
};

}  // namespace pathwise::python
