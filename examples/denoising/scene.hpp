// A small picture, and noise for it.
#pragma once

#include <cmath>
#include <random>

namespace example {

inline constexpr int height = 54;
inline constexpr int width = 72;

// A lighthouse on a rock, under the moon.
inline double scene(int row, int column) {
  const int across = std::abs(column - 22);
  if (row >= 39 + across * across / 45 && row < 49) return 25;
  if (row >= 12 && row < 40 && across <= 3 + (row - 12) / 10) return row / 7 % 2 == 0 ? 235 : 60;
  if (row >= 7 && row < 12 && across <= 2) return 255;
  if (std::hypot(row - 14, column - 55) < 7) return 215;
  return row >= 42 ? 75 : 135;
}

// Nearly normal, and the same with every standard library.
inline double random_deviate(std::mt19937& engine) {
  double sum = 0;
  for (int k = 0; k < 12; ++k) sum += static_cast<double>(engine()) * 0x1p-32;
  return sum - 6;
}

}  // namespace example
