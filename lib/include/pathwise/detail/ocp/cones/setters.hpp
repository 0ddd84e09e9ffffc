// The setters that `ocp::Solver` and `mpc::Solver` gain with stage cones.
#pragma once

#include "pathwise/detail/no_cones.hpp"
#include "pathwise/detail/ocp/cones/data.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

struct ConeAccess {
  template <typename Solver, typename Setters>
  static auto& cones(Setters& setters) noexcept {
    return static_cast<Solver&>(setters).data_.cones;
  }
};

namespace stagewise {

// A number stands for a matrix that has it in every entry, with as many rows as the others have.
template <typename Cone, typename C, typename D, typename E>
void write_cone(Cone* cone, const C& c, const D& d, const E& e) noexcept {
  using Scalar = typename Cone::Scalar;
  static_assert(!is_number<C> || !is_number<D>, "pathwise: a cone needs a matrix for C or for D");
  if (cone == nullptr) return;
  int rows = 0;
  const auto count_rows = [&](const auto& given) {
    if constexpr (!is_number<std::decay_t<decltype(given)>>) rows = static_cast<int>(given.rows());
  };
  count_rows(d);
  count_rows(c);
  rows = std::clamp(rows, 1, Cone::size);
  cone->fit = {};
  const auto write = [&](auto kind, int columns, const auto& given, auto entry) {
    using Given = std::decay_t<decltype(given)>;
    if constexpr (is_number<Given>) {
      for (int i = 0; i < Cone::size; ++i) {
        for (int j = 0; j < columns; ++j) entry(i, j) = i < rows ? static_cast<Scalar>(given) : 0;
      }
    } else if constexpr (takes_matrix<Scalar, up_to(Cone::size), decltype(kind)::value,
                                      Expression<Scalar, Given>>()) {
      cone->fit = cone->fit.and_also(fits_matrix<Scalar>(given, rows, columns));
      const auto& expression = as_expression<Scalar>(given);
      const auto& matrix = dense::without_temporary(expression);
      for (int i = 0; cone->fit && i < Cone::size; ++i) {
        for (int j = 0; j < columns; ++j) entry(i, j) = i < rows ? matrix(i, j) : 0;
      }
    }
  };
  write(dense::Constant<decltype(cone->state)::row_kind>{}, cone->state.rows(), c,
        [&](int i, int j) -> Scalar& { return cone->state(j, i); });
  write(dense::Constant<decltype(cone->input)::row_kind>{}, cone->input.rows(), d,
        [&](int i, int j) -> Scalar& { return cone->input(j, i); });
  write(dense::Constant<1>{}, 1, e, [&](int i, int /*j*/) -> Scalar& { return cone->offset[i]; });
  cone->is_set = cone->fit;
  cone->reads_state = dense::largest_entry(cone->state) > 0;
  cone->reads_input = dense::largest_entry(cone->input) > 0;
}

template <typename Cone>
void erase_cone(Cone* cone) noexcept {
  if (cone == nullptr) return;
  cone->fit = {};
  cone->is_set = false;
}

template <typename Solver>
class StageConeSetters {
 public:
  // Cone i, at all stages or at the one that is given first: v = Cx + Du + e must have v_0 at least
  // the norm of its other entries. It may have fewer rows than there is room for. 0 will do for C,
  // D or e.
  template <typename C, typename D, typename E>
  void set_cone(int i, const C& c, const D& d, const E& e) noexcept {
    write_cone(cones().claim(all_stages, i), c, d, e);
  }
  template <typename C, typename D, typename E>
  void set_cone(int stage, int i, const C& c, const D& d, const E& e) noexcept {
    write_cone(claim_own(stage, i), c, d, e);
  }

  void clear_cone(int i) noexcept { erase_cone(cones().claim(all_stages, i)); }
  void clear_cone(int stage, int i) noexcept { erase_cone(claim_own(stage, i)); }

  // At each stage, a v_0 that is too small by t costs linear * t + quadratic * t^2 / 2. An infinite
  // linear penalty, which is the default, makes the cone hard.
  template <typename Linear, typename Quadratic = int>
  void set_cone_penalty(int i, Linear linear, Quadratic quadratic = 0) noexcept {
    set_penalty(false, i, linear, quadratic);
  }

 protected:
  [[nodiscard]] auto& cones() noexcept { return ConeAccess::cones<Solver>(*this); }

  template <typename Linear, typename Quadratic>
  void set_penalty(bool is_terminal, int i, Linear linear, Quadratic quadratic) noexcept {
    using Scalar = typename std::decay_t<decltype(cones())>::Scalar;
    cones().set_penalty(is_terminal, i,
                        {static_cast<Scalar>(linear), static_cast<Scalar>(quadratic)});
  }

 private:
  [[nodiscard]] auto* claim_own(int stage, int i) noexcept {
    static_assert(std::decay_t<decltype(cones())>::has_stages,
                  "pathwise: these traits have has_stage_models = false");
    return cones().claim(stage, i);
  }
};

template <typename Solver>
class TerminalConeSetters : public StageConeSetters<Solver> {
 public:
  // The same for v = C x_N + e. These cones are numbered on their own.
  template <typename C, typename E>
  void set_terminal_cone(int i, const C& c, const E& e) noexcept {
    write_cone(this->cones().claim_terminal(i), c, 0, e);
  }
  void clear_terminal_cone(int i) noexcept { erase_cone(this->cones().claim_terminal(i)); }
  template <typename Linear, typename Quadratic = int>
  void set_terminal_cone_penalty(int i, Linear linear, Quadratic quadratic = 0) noexcept {
    this->set_penalty(true, i, linear, quadratic);
  }
};

}  // namespace stagewise
}  // namespace pathwise::PATHWISE_TARGET::detail
