// The names in namespace pathwise itself.
#pragma once

#include "names.hpp"
#include "pathwise/deadline.hpp"
#include "pathwise/kantorovich.hpp"
#include "pathwise/log.hpp"
#include "pathwise/options.hpp"
#include "pathwise/path.hpp"
#include "pathwise/port.hpp"
#include "pathwise/sizes.hpp"
#include "pathwise/status.hpp"

namespace pathwise::test {

SAME(std::underlying_type_t<Status>, std::uint8_t);
NUMBER(Status::not_run, 0);
NUMBER(Status::optimal, 1);
NUMBER(Status::infeasible, 2);
NUMBER(Status::unbounded, 3);
NUMBER(Status::not_convex, 4);
NUMBER(Status::iteration_limit, 5);
NUMBER(Status::time_limit, 6);
NUMBER(Status::invalid_input, 7);
NUMBER(Status::numerical_failure, 8);
NUMBER(Status::stepped, 9);
NUMBER(Status::converged, 10);
NUMBER(Status::infeasible_linearization, 11);

SAME(std::underlying_type_t<Fault>, std::uint8_t);
NUMBER(Fault::none, 0);
NUMBER(Fault::not_set, 1);
NUMBER(Fault::not_a_number, 2);
NUMBER(Fault::infinite, 3);
NUMBER(Fault::wrong_size, 4);
NUMBER(Fault::over_capacity, 5);
NUMBER(Fault::lower_above_upper, 6);
NUMBER(Fault::negative, 7);
NUMBER(Fault::not_positive, 8);
NUMBER(Fault::not_symmetric, 9);
NUMBER(Fault::out_of_range, 10);
NUMBER(Fault::not_semidefinite, 11);
NUMBER(Fault::not_stabilizable, 12);
NUMBER(Fault::outside_domain, 13);
NUMBER(Fault::not_supported, 14);

SAME(std::underlying_type_t<Method>, std::uint8_t);
NUMBER(Method::automatic, 0);
NUMBER(Method::penalty, 1);
NUMBER(Method::safe_fast, 2);
NUMBER(Method::kantorovich, 3);
NUMBER(Method::self_dual, 4);
NUMBER(Method::lemke, 5);

SAME(std::underlying_type_t<Start>, std::uint8_t);
NUMBER(Start::warm, 0);
NUMBER(Start::cold, 1);

SAME(std::underlying_type_t<Storage>, std::uint8_t);
NUMBER(Storage::copied, 0);
NUMBER(Storage::borrowed, 1);

SAME(std::underlying_type_t<ConstraintState>, std::int8_t);
NUMBER(ConstraintState::below, -2);
NUMBER(ConstraintState::at_lower, -1);
NUMBER(ConstraintState::inside, 0);
NUMBER(ConstraintState::at_upper, 1);
NUMBER(ConstraintState::above, 2);

SAME(std::underlying_type_t<PathEvent>, std::uint8_t);
NUMBER(PathEvent::start, 0);
NUMBER(PathEvent::hit, 1);
NUMBER(PathEvent::exit, 2);
NUMBER(PathEvent::capped, 3);
NUMBER(PathEvent::step, 4);
NUMBER(PathEvent::end, 5);

SAME(std::underlying_type_t<ConstraintKind>, std::uint8_t);
NUMBER(ConstraintKind::none, 0);
NUMBER(ConstraintKind::bound, 1);
NUMBER(ConstraintKind::row, 2);
NUMBER(ConstraintKind::function, 3);

static_assert(has_solution(Status::optimal) && !has_solution(Status::infeasible));
CALL(const char*, to_string(Status{}));
CALL(const char*, to_string(Fault{}));
CALL(const char*, to_string(ConstraintState{}));
CALL(const char*, to_string(PathEvent{}));
CALL(const char*, to_string(ConstraintKind{}));

FIRST(InputError, std::string_view, field);
FOLLOWS(InputError, field, Fault, fault);
FOLLOWS(InputError, fault, int, index);
FOLLOWS(InputError, index, int, column);
FOLLOWS(InputError, column, Dimensions, expected);
FOLLOWS(InputError, expected, Dimensions, given);
FOLLOWS(InputError, given, int, stage);
FIRST(Dimensions, int, rows);
FOLLOWS(Dimensions, rows, int, columns);
static_assert(!InputError{} && InputError{"", Fault::not_set});

static_assert(dynamic == Eigen::Dynamic && automatic == -1 && up_to(3) != up_to(4));
static_assert(infinite_limit<float> == 1e20F && infinite_limit<double> == 1e20);

using Kantorovich = KantorovichOptions<float>;
FIRST(Kantorovich, float, epsilon);
FOLLOWS(Kantorovich, epsilon, float, kappa1);
FOLLOWS(Kantorovich, kappa1, float, kappa2);
FOLLOWS(Kantorovich, kappa2, bool, long_steps);
FOLLOWS(Kantorovich, long_steps, bool, simplified_newton);

using Point = PathPoint<float>;
SAME(Point::Values, Eigen::Map<const Eigen::VectorXf>);
IS(PathEvent, Point::event);
IS(float, Point::rho);
IS(ConstraintKind, Point::kind);
IS(int, Point::index);
IS(ConstraintState, Point::state);
IS(Point::Values, Point::x);
IS(Point::Values, Point::row_multipliers);
IS(Point::Values, Point::bound_multipliers);
IS(Point::Values, Point::function_multipliers);

CALL(bool, Deadline().has_passed());
IS(Deadline, Deadline::after(std::chrono::microseconds(1)));
CALL(Deadline, Deadline::after_ticks(1));

SAME(port::Ticks, std::uint64_t);
IS(port::Ticks() noexcept, port::now);
IS(port::Ticks() noexcept, port::max_ticks);
IS(std::uint32_t() noexcept, port::ticks_per_second);
IS(void(const char*, std::size_t) noexcept, port::write_log);
CALL(port::Ticks, port::ticks_since(0));

static_assert(log_is_on);
CALL(void, log_line("tick ", 7));
CALL(void, LogObserver{}(0));
CALL(void, NoObserver{}(0));

}  // namespace pathwise::test
