// The program's side of a ready solver: it owns the engine, turns the caller's Eigen expressions
// into plain arguments, and keeps the result in the caller's Eigen types.
#pragma once

#include <array>
#include <utility>
#include <vector>

#include "pathwise/detail/input/engine.hpp"
#include "pathwise/detail/input/faults.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Engine>
class OwnedEngine {
 public:
  OwnedEngine() : engine_(Engine::make()) {}
  OwnedEngine(const OwnedEngine& other) : engine_(static_cast<Engine*>(other->clone())) {}
  // NOLINTNEXTLINE(bugprone-unhandled-self-assignment): it misses the test in a template.
  OwnedEngine& operator=(const OwnedEngine& other) {
    if (this == &other) return *this;
    if (!engine_->assign(*other.engine_))
      delete std::exchange(engine_, static_cast<Engine*>(other->clone()));
    return *this;
  }
  ~OwnedEngine() { delete engine_; }

  Engine* operator->() const noexcept { return engine_; }

 private:
  Engine* engine_;
};

// Holds an argument that is not in memory as the engine reads it.
class ArgumentRoom {
 public:
  using Argument = detail_abi::Argument;

  void reset(std::ptrdiff_t entries) { entries_.reset(static_cast<std::size_t>(room_ = entries)); }
  [[nodiscard]] double* data() noexcept { return entries_.data(); }

  [[nodiscard]] static Argument number(double value) noexcept {
    return {nullptr, 1, 1, 1, value, Argument::Form::number};
  }

  // It stays by rows only where the engine `TakesRows`.
  template <bool TakesRows = false, typename Derived>
  [[nodiscard]] Argument matrix(const Eigen::MatrixBase<Derived>& given) noexcept {
    const int rows = static_cast<int>(given.rows()), cols = static_cast<int>(given.cols());
    if constexpr (dense::is_contiguous<Derived> && (TakesRows || !Derived::IsRowMajor)) {
      const auto form = Derived::IsRowMajor ? Argument::Form::by_rows : Argument::Form::by_columns;
      return {given.derived().data(), given.derived().outerStride(), rows, cols, 0, form};
    } else {
      const bool fits = given.size() <= room_;
      if (fits) {
        Eigen::Map<EigenMatrix<double, dynamic, dynamic>>(data(), rows, cols) =
            dense::without_temporary(given.derived());
      }
      return {fits ? data() : nullptr, rows, rows, cols, 0, Argument::Form::by_columns};
    }
  }

  // A row becomes a column.
  template <typename Derived>
  [[nodiscard]] Argument vector(const Eigen::MatrixBase<Derived>& given) noexcept {
    if constexpr (Derived::RowsAtCompileTime == 1) {
      return matrix(dense::without_temporary(given.derived()).transpose());
    } else {
      return matrix(given);
    }
  }

 private:
  dense::Array<double, dynamic> entries_;
  std::ptrdiff_t room_ = 0;
};

// `Engine` counts the solver's sizes, and lists the fields of its result. The last size is of rows
// or outputs, and its kind is `dynamic` or 0.
template <typename Engine, typename Result, int LastKind>
class EngineLink {
 public:
  using Sizes = std::array<int, Engine::size_count>;

  // Returns whether the sizes that the engine holds are now others.
  bool resize(Sizes wanted) {
    const Sizes old = sizes;
    // The engine has any number of rows, so it must be made to refuse those that the type does.
    last_fault_ = size_fault<LastKind>(wanted.back());
    if (last_fault_) wanted.back() = -1;
    engine->resize(wanted.data());
    engine->get_sizes(sizes.data());
    Engine::with_fields(result, [&](auto&... fields) {
      Dimensions shapes[sizeof...(fields)];
      engine->get_result_shapes(shapes);
      const Dimensions* shape = shapes;
      (give_shape(fields, *shape++), ...);
    });
    fill_result([&](detail_abi::Places places) { engine->get_result(places); });
    return sizes != old;
  }

  [[nodiscard]] InputError prepare() noexcept { return with_own_fault(engine->prepare()); }

  // solve(places) has the engine write there.
  template <typename Solve>
  const Result& fill_result(Solve solve) noexcept {
    Engine::with_fields(result, [&](auto&... fields) {
      void* const places[] = {place_of_field(fields)...};
      solve(places);
    });
    if (last_fault_) result.error = with_own_fault(result.error);
    return result;
  }

  [[nodiscard]] InputError with_own_fault(const InputError& error) const noexcept {
    constexpr int last = Engine::size_count - 1;
    return error.field == "size" && error.index == last ? last_fault_.error(last) : error;
  }

  OwnedEngine<Engine> engine;
  Sizes sizes = {};
  ArgumentRoom first, second;
  Result result;

 private:
  template <typename Field>
  static void give_shape([[maybe_unused]] Field& field, [[maybe_unused]] Dimensions shape) {
    if constexpr (is_matrix_field<Field>) field.resize(shape.rows, shape.columns);
  }

  template <typename Field>
  static void* place_of_field(Field& field) noexcept {
    if constexpr (is_matrix_field<Field>) {
      return field.data();
    } else {
      return &field;
    }
  }

  SizeFault last_fault_;
};

// A callback that calls `function` with the address of each report.
template <typename Function>
[[nodiscard]] detail_abi::Callback callback_to(Function& function) noexcept {
  return {&function,
          [](void* context, const void* report) { (*static_cast<Function*>(context))(report); }};
}

// Calls solve(callback), where the callback shows each `Iteration` to the observer.
template <typename Iteration, typename Observer, typename Solve>
void solve_observed([[maybe_unused]] Observer& observer, Solve solve) noexcept {
  if constexpr (std::is_same_v<std::decay_t<Observer>, NoObserver>) {
    solve(detail_abi::Callback{});
  } else if constexpr (observes_iterations<Observer, Iteration>()) {
    auto show = [&](const void* report) {
      const auto iteration = from_bytes<Iteration>(report);
      observer(iteration);
    };
    solve(callback_to(show));
  }
}

}  // namespace pathwise::PATHWISE_TARGET::detail
