#include "long_solve.hpp"

#include <nanobind/nanobind.h>

#include <chrono>
#include <limits>

namespace pathwise {
namespace {

// Too short for a person to notice, and long beside the 5 ms that it may take to get the GIL.
constexpr port::Ticks between_polls = 50'000'000;

port::Ticks nanoseconds() noexcept {
  const auto elapsed = std::chrono::steady_clock::now().time_since_epoch();
  return static_cast<port::Ticks>(std::chrono::nanoseconds(elapsed).count());
}

// While it lives, this thread does not have the GIL.
class Watch {
 public:
  Watch() noexcept : thread_(PyEval_SaveThread()) { current = this; }
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;
  ~Watch() {
    current = nullptr;
    PyEval_RestoreThread(thread_);
  }

  [[nodiscard]] bool is_interrupted(port::Ticks now) noexcept {
    if (is_interrupted_ || now < next_poll_) return is_interrupted_;
    next_poll_ = now + between_polls;
    current = nullptr;  // A handler may run a solver of its own.
    PyEval_RestoreThread(thread_);
    is_interrupted_ = PyErr_CheckSignals() != 0;
    thread_ = PyEval_SaveThread();
    current = this;
    return is_interrupted_;
  }

  static inline thread_local Watch* current = nullptr;

 private:
  PyThreadState* thread_;
  port::Ticks next_poll_ = nanoseconds() + between_polls;
  bool is_interrupted_ = false;
};

}  // namespace

port::Ticks port::now() noexcept {
  const Ticks ticks = nanoseconds();
  const bool jumps = Watch::current != nullptr && Watch::current->is_interrupted(ticks);
  return jumps ? ticks + max_ticks() / 2 : ticks;
}

port::Ticks port::max_ticks() noexcept { return std::numeric_limits<Ticks>::max(); }

std::uint32_t port::ticks_per_second() noexcept { return std::nano::den; }

void python::run_long(Engine& engine, const Call& call, Options options, bool has_deadline,
                      Record& record) {
  if (!has_deadline) options.deadline = Deadline::after_ticks(port::max_ticks());
  {
    const Watch watch;
    engine.run(call, options, record);
  }
  if (PyErr_Occurred() != nullptr) throw nanobind::python_error();
}

}  // namespace pathwise
