// Picks a QP solver's driver from its traits.
//
// A driver owns all working memory, and has:
//   reset(data)                             after a new size; may allocate
//   absorb(data)                            takes in data.changes(), which are then cleared
//   prepare(data), shift(data, variables, rows)
//   solve(data, options, observer, result)  fills in all but result.error; result.ray starts zero
#pragma once

#include "pathwise/detail/qp/central/driver.hpp"
#include "pathwise/detail/qp/driver.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <Method Chosen, typename Data, typename Traits>
struct QpDriverFor {
  static_assert(Chosen == Method::automatic || Chosen == Method::penalty,
                "pathwise: a QP takes Method::penalty, safe_fast or kantorovich");
  using Type = QpDriver<Data, Traits>;
};

template <typename Data, typename Traits>
struct QpDriverFor<Method::safe_fast, Data, Traits> {
  using Type = QpCentralPath<Data, Traits, QpSafeFastPath<Data>>;
};

template <typename Data, typename Traits>
struct QpDriverFor<Method::kantorovich, Data, Traits> {
  using Type = QpCentralPath<Data, Traits, QpKantorovichPath<Data>>;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
