// Other platforms' headers define macros with ordinary names. Every public header begins with this
// one and ends with restore_macros.hpp, so neither has an include guard.

// Arduino, and windows.h for the first two
#pragma push_macro("min")
#undef min
#pragma push_macro("max")
#undef max
#pragma push_macro("abs")
#undef abs
#pragma push_macro("round")
#undef round
#pragma push_macro("sq")
#undef sq
#pragma push_macro("bit")
#undef bit
#pragma push_macro("word")
#undef word
#pragma push_macro("F")
#undef F

// windows.h
#pragma push_macro("near")
#undef near
#pragma push_macro("far")
#undef far
#pragma push_macro("small")
#undef small

// Qt
#pragma push_macro("slots")
#undef slots
#pragma push_macro("signals")
#undef signals
#pragma push_macro("emit")
#undef emit

// Zephyr and Linux
#pragma push_macro("likely")
#undef likely
#pragma push_macro("unlikely")
#undef unlikely
#pragma push_macro("clamp")
#undef clamp
#pragma push_macro("swap")
#undef swap

// complex.h
#pragma push_macro("I")
#undef I

// Apple's AssertMacros.h
#pragma push_macro("check")
#undef check
#pragma push_macro("require")
#undef require
