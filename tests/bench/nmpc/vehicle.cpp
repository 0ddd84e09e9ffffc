#include "vehicle/vehicle.hpp"

#include "nmpc/record.hpp"

namespace pathwise::bench {

Loop vehicle_loop(int ticks) {
  using example::Drive;
  Drive drive;
  const auto previews = std::make_shared<std::vector<Drive::Preview>>(1, drive.preview());
  return record<example::Bicycle, 3, 2, Drive::horizon, example::BicycleTraits>(
      ticks, drive.state, [](auto& solver) { Drive::describe(solver); },
      [=](auto& solver, int tick) { Drive::describe(solver, (*previews)[tick]); },
      [&](const auto& u) {
        drive.move(u);
        previews->push_back(drive.preview());
        return drive.state;
      });
}

}  // namespace pathwise::bench
