// Hands the log to a function of the firmware's own, which may be written in C.
#include "pathwise/port.hpp"

extern "C" void pathwise_log_sink(const char* text, std::size_t length);

namespace pathwise::port {

void write_log(const char* text, std::size_t length) noexcept { pathwise_log_sink(text, length); }

}  // namespace pathwise::port
