// The linker sends the program's calls of the C allocators here, and `new` is routed through them.
#include "support/heap_watch.hpp"

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <new>

namespace {

std::atomic<long> allocations{0};

void* or_throw(void* memory) {
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

}  // namespace

long pathwise::test::allocations_so_far() { return allocations; }

#define PATHWISE_COUNT_CALLS(Result, name, parameters, arguments) \
  extern "C" Result __real_##name parameters;                     \
  extern "C" Result __wrap_##name parameters {                    \
    ++allocations;                                                \
    return __real_##name arguments;                               \
  }

PATHWISE_COUNT_CALLS(void*, malloc, (std::size_t size), (size))
PATHWISE_COUNT_CALLS(void*, calloc, (std::size_t count, std::size_t size), (count, size))
PATHWISE_COUNT_CALLS(void*, realloc, (void* old, std::size_t size), (old, size))

void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
  return std::malloc(std::max<std::size_t>(size, 1));
}
void* operator new(std::size_t size) { return or_throw(operator new(size, std::nothrow)); }
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*size*/) noexcept { std::free(memory); }

#ifdef _WIN32
void* operator new(std::size_t size, std::align_val_t alignment) {
  ++allocations;
  return or_throw(_aligned_malloc(size, static_cast<std::size_t>(alignment)));
}
void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept {
  _aligned_free(memory);
}
#else
PATHWISE_COUNT_CALLS(void*, aligned_alloc, (std::size_t align, std::size_t size), (align, size))
PATHWISE_COUNT_CALLS(int, posix_memalign, (void** out, std::size_t align, std::size_t size),
                     (out, align, size))

void* operator new(std::size_t size, std::align_val_t alignment) {
  void* memory = nullptr;
  const std::size_t align = std::max(static_cast<std::size_t>(alignment), sizeof(void*));
  return or_throw(posix_memalign(&memory, align, size) == 0 ? memory : nullptr);
}
void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept { std::free(memory); }
#endif
