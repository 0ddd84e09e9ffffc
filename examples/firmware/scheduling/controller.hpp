// A controller as its scheduler sees it: with no Eigen, and callable from C.
#pragma once

constexpr int control_hertz = 100;

extern "C" {
bool control_set_up();
void control_tick();

// The board's, which plant.cpp simulates.
float read_position();
float read_speed();
void write_force(float force);
}
