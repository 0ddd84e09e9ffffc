// What a ready solver and its engine in the archive say to each other. The two may have been
// compiled with other flags and another Eigen, so only plain data passes.
#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>

#include "pathwise/detail/target.hpp"
#include "pathwise/status.hpp"

namespace pathwise::detail_abi {

// What a setter was given. One that is too large to be right may have a shape and no data.
struct Argument {
  enum class Form : std::uint8_t { absent, number, by_columns, by_rows };

  const double* data = nullptr;
  std::ptrdiff_t stride = 0;
  int rows = 0;
  int cols = 0;
  double number = 0;
  Form form = Form::absent;
};

// An observer, or none.
struct Callback {
  void* context = nullptr;
  void (*call)(void* context, const void* report) = nullptr;
};

// Where each field of a result is, in their order: the entries of a matrix, or the field itself.
using Places = void* const*;

class Engine {
 public:
  virtual ~Engine() = default;

  [[nodiscard]] virtual Engine* clone() const = 0;
  // Copies into the memory that this has, unless the other is of another width.
  [[nodiscard]] virtual bool assign(const Engine& other) = 0;
  // Of the unit that it was compiled in.
  [[nodiscard]] virtual int vector_bytes() const noexcept = 0;

  // Sizes are in the order of the solver's `resize`.
  virtual void resize(const int* sizes) = 0;
  virtual void get_sizes(int* sizes) const noexcept = 0;
  virtual void get_result_shapes(Dimensions* shapes) const noexcept = 0;
  virtual void get_result(Places result) const noexcept = 0;
  virtual InputError prepare() noexcept = 0;

 protected:
  Engine() = default;
  Engine(const Engine&) = default;
  Engine& operator=(const Engine&) = default;
};

}  // namespace pathwise::detail_abi

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Field>
inline constexpr bool is_matrix_field = std::is_base_of_v<Eigen::EigenBase<Field>, Field>;

// Options and reports have one definition, but a type for each target. So they pass as bytes.
template <typename Plain>
[[nodiscard]] Plain from_bytes(const void* bytes) noexcept {
  static_assert(std::is_trivially_copyable_v<Plain>);
  Plain plain;
  std::memcpy(static_cast<void*>(&plain), bytes, sizeof plain);
  return plain;
}

}  // namespace pathwise::PATHWISE_TARGET::detail
