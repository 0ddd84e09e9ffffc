// Memory for parts of which only one is in use at a time.
#pragma once

#include <new>
#include <tuple>

#include "pathwise/detail/dense/dispatch.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

// Each part has reset(data). Those that own heap memory stay side by side, so that a change of part
// never allocates.
template <typename... Parts>
class Overlay : dense::KeptWidth<dense::dispatches> {
 public:
  // Leaves no part in use.
  template <typename Data>
  void reset([[maybe_unused]] const Data& data) {
    if constexpr (!is_shared) std::apply([&](auto&... part) { (part.reset(data), ...); }, memory_);
    in_use_ = -1;
  }

  template <typename Part>
  [[nodiscard]] bool holds() const noexcept {
    return in_use_ == place_of<Part>();
  }

  // The part that it holds.
  template <typename Part>
  [[nodiscard]] Part& get() noexcept {
    if constexpr (is_shared) {
      return *std::launder(reinterpret_cast<Part*>(memory_.bytes));
    } else {
      return std::get<place_of<Part>()>(memory_);
    }
  }

  // If it held another, that one is lost and this one is new.
  template <typename Part, typename Data>
  [[nodiscard]] Part& use(const Data& data) noexcept {
    if (!holds<Part>()) change_to<Part>(data);
    return get<Part>();
  }

 private:
  static constexpr bool is_shared = (std::is_trivially_copyable_v<Parts> && ...);

  struct Bytes {
    alignas(Parts...) unsigned char bytes[std::max({sizeof(Parts)...})] = {};
  };

  template <typename Part>
  static constexpr int place_of() noexcept {
    constexpr bool matches[] = {std::is_same_v<Part, Parts>...};
    int place = 0;
    while (!matches[place]) ++place;
    return place;
  }

  template <typename Part, typename Data>
  PATHWISE_OUT_OF_LINE void change_to(const Data& data) noexcept {
    if constexpr (is_shared) {
#ifdef PATHWISE_DISPATCHES
      const detail_abi::ConstructionLimit limit(this->width());  // That of the rest of the solver.
#endif
      new (memory_.bytes) Part;
    }
    in_use_ = place_of<Part>();
    get<Part>().reset(data);
  }

  int in_use_ = -1;
  std::conditional_t<is_shared, Bytes, std::tuple<Parts...>> memory_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
