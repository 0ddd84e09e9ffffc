// What the methods for stage cones share: the plain workspace, the cones' multipliers, and both
// recursions with weights on the cones.
//
// A cost is flat if some change of the inputs costs nothing. Every recursion then also charges a
// share of a diagonal metric for moving them, so that a step is a proximal one.
#pragma once

#include "pathwise/detail/ocp/cones/data.hpp"
#include "pathwise/detail/ocp/cones/thresholds.hpp"
#include "pathwise/detail/ocp/root_riccati.hpp"
#include "pathwise/detail/ocp/workspace.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

template <typename Data>
class ConeWorkspace : public Workspace<Data> {
 public:
  using Scalar = typename Data::Scalar;
  using Layout = typename Data::Layout;
  using Cones = ConeData<Layout>;
  using Cone = typename Cones::Cone;
  using Entries = dense::Vector<Scalar, Cones::entry_kind>;
  using PerCone = dense::Vector<Scalar, Cones::number_kind>;
  static constexpr int size = Cone::size;

  // For a sweep back: minus the cones' values times multipliers z, and the metric's pull to zero.
  struct ConeForces {
    template <typename Costate, typename AnyWork>
    PATHWISE_INLINE void add_pair(const Data& data, int k, Costate& costate,
                                  AnyWork& work) const noexcept {
      data.cones.for_each_in(k, [&](int number, const Cone& cone) PATHWISE_INLINE_LAMBDA {
        Scalar force[size], sum = 0;
        for (int i = 0; i < size; ++i) sum += std::abs(force[i] = -z[number * size + i]);
        if (sum == 0) return;
        const auto factors = interior::piece<size>(force, size);
        if (cone.reads_state) dense::product<Into::add>(costate, cone.state, factors);
        if (cone.reads_input) dense::product<Into::add>(work.gradient, cone.input, factors);
      });
      if constexpr (Data::lag == 0) {
        if (space.anchor > 0) space.add_anchor(data, k, costate, work);
      }
    }
    template <typename AnyWork>
    static void add_move(const Data& /*data*/, int /*k*/, int /*move*/,
                         AnyWork& /*work*/) noexcept {}

    const ConeWorkspace& space;
    const Scalar* z;
  };

  void reset(const Data& data) {
    Workspace<Data>::reset(data);
    const int numbers = data.cones.numbers();
    for (PerCone* vector : {&cone_lengths, &heights}) vector->reset(numbers);
    for (Entries* vector : {&cone_multipliers, &cone_forces}) vector->reset(data.cones.entries());
    roots.reset(static_cast<std::size_t>(data.cones.entries()) * size);
    is_weighted.reset(static_cast<std::size_t>(numbers));
    cone_value.reset(size);
    root_riccati_.reset(data);
    state_block_.reset(data.states(), size);
    input_block_.reset(data.inputs(), size);
    input_metric.reset(data.inputs());
    state_metric.reset(data.states());
    anchor = 0;
  }

  [[nodiscard]] ConeForces forces_of(const Entries& z) const noexcept { return {*this, z.data()}; }

  // Leaves out the fixed inputs. They have no length, so their units say nothing about a step's.
  [[nodiscard]] PATHWISE_OUT_OF_LINE Scalar largest_unknown(const Data& data,
                                                            bool adds_base) const noexcept {
    if (!data.any_fixed) return Workspace<Data>::largest_unknown(data, adds_base);
    const Plan<Layout>&plan = this->sweeps.plan, &old = this->base.high;
    Scalar largest = 0;
    const auto take = [&](Scalar change, Scalar before) {
      largest = dense::max(std::abs(adds_base ? change + before : change), largest);
    };
    for (int k = 0; k < data.horizon(); ++k) {
      const int move = data.move_at(k);
      for (int i = 0; move >= 0 && i < data.inputs(); ++i) {
        if (!data.is_fixed(data.input_limit(move) + i)) take(plan.input(k)[i], old.input(k)[i]);
      }
    }
    for (int i = 0; data.has_free_first_state() && i < data.states(); ++i)
      take(plan.state(0)[i], old.state(0)[i]);
    return largest;
  }

  // With no weights on the limits.
  [[nodiscard]] Factorization factorize_free(const Data& data, bool is_plain) noexcept {
    dense::set_zero(this->values);
    std::fill_n(is_weighted.data(), data.cones.numbers(), 0);
    const Factorization outcome = factorize(data, 1, is_plain, least_pivot_share<Scalar>);
    has_free_gains = true;
    return outcome;
  }

  // With the limits' weights in `values`, which it spoils, the cones' `roots`, and this share of
  // the metric.
  [[nodiscard]] PATHWISE_OUT_OF_LINE Factorization factorize(const Data& data, Scalar share,
                                                             bool is_plain,
                                                             Scalar least_share = 0) noexcept {
    has_free_gains = false;
    auto& weights = this->values;
    for (int j = 0; is_flat && j < data.input_limit(data.moves()); ++j)
      weights[j] += share * input_metric[j % data.inputs()];
    const More more{data, *this, is_flat ? share : 0};
    if (is_plain) return this->riccati.factorize(data, this->sweeps.gains, weights.data(), more);
    for (int j = 0; j < data.limit_count(); ++j)
      weights[j] = data.is_input(j) && data.is_fixed(j) ? infinity<Scalar> : std::sqrt(weights[j]);
    return root_riccati_.factorize(
        data, this->sweeps, this->riccati.cost, [&](int j) { return weights[j]; }, least_share,
        more);
  }

  PerCone cone_lengths;
  Entries cone_multipliers;  // Inside the cones.
  PerCone heights;           // The first entries of the values that go with them.
  Entries cone_forces;       // Scratch, and after `infeasible` the certificate.
  // The weight on a cone's value is R'R, where R is stored row by row.
  dense::Array<Scalar, product_kind(Cones::entry_kind, size)> roots;
  dense::Array<std::uint8_t, Cones::number_kind> is_weighted;
  typename Cone::Value cone_value;  // Scratch.
  typename Layout::Input input_metric;
  typename Layout::State state_metric;  // Of a free first state.
  Scalar anchor = 0;                    // The share of the metric that pulls the plan to zero.
  bool is_flat = false;
  bool has_curvature = true;    // Whether the cost has any.
  bool is_quick = true;         // Whether the plain recursion has digits.
  bool has_free_gains = false;  // Or else those of some weights on the limits.

 private:
  struct More {
    void add_hessian(int k, Hessian<Layout>& pair) const noexcept {
      if (k > 0 || share == 0 || !data.has_free_first_state()) return;
      for (int i = 0; i < data.states(); ++i) pair.xx(i, i) += share * space.state_metric[i];
    }

    template <typename Visit>
    void for_each_block(int k, Visit visit) const noexcept {
      data.cones.for_each_in(k, [&](int number, const Cone& cone) {
        if (space.is_weighted[number] == 0) return;
        const auto weigh = [&](auto& block, const auto& rows) {
          for (int i = 0; i < size; ++i) {
            const Scalar* const row = &space.roots[(number * size + i) * size];
            dense::multiply(block.col(i), rows, interior::piece<size>(row, size));
          }
          return &block;
        };
        visit(cone.reads_state ? weigh(space.state_block_, cone.state) : nullptr,
              cone.reads_input ? weigh(space.input_block_, cone.input) : nullptr);
      });
    }

    const Data& data;
    ConeWorkspace& space;
    Scalar share;
  };

  template <typename Costate, typename AnyWork>
  PATHWISE_RARE void add_anchor(const Data& data, int k, Costate& costate,
                                AnyWork& work) const noexcept {
    const auto pull = [&](auto& gradient, auto& scratch, const auto& metric, const auto& at) {
      dense::set_diagonal_product(scratch, metric, at);
      dense::add_multiple(gradient, anchor, scratch);
    };
    const Plan<Layout>& plan = this->base.high;
    pull(work.gradient, work.plain_input, input_metric, pair_input(data, plan, k));
    if (k == 0 && data.has_free_first_state())
      pull(costate, work.plain_state, state_metric, plan.state(0));
  }

  RootRiccati<Data> root_riccati_;
  decltype(Cone::state) state_block_;
  decltype(Cone::input) input_block_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
