// Prints the log on the console of a debugger or an emulator.
#include "pathwise/port.hpp"
#include "semihosting.hpp"

namespace pathwise::port {

void write_log(const char* text, std::size_t length) noexcept {
  using detail::semihosting::HostCall;
  for (std::size_t i = 0; i < length; ++i) call_host(HostCall::write_character, text + i);
}

}  // namespace pathwise::port
