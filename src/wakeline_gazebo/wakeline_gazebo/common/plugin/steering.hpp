// Rudders, and the servos that turn them or a thruster. The equations are wakeline_core.steering's.
#pragma once

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

#include "hydrodynamics.hpp"

namespace wakeline {

struct Servo {
  double max_angle, rate, delay, lag;
  double angle = 0, target = 0;
  std::deque<std::pair<double, double>> on_the_way = {};  // when each target arrives

  void Command(double time, double command) {
    on_the_way.emplace_back(time + delay, max_angle * std::clamp(command, -1.0, 1.0));
  }

  // Moves on by one step from `time`, and returns the angle at its middle.
  double Advance(double time, double step) {
    for (; !on_the_way.empty() && on_the_way.front().first <= time + step / 2;
         on_the_way.pop_front()) {
      target = on_the_way.front().second;
    }
    const double share = lag > 0 ? 1 - std::exp(-step / lag) : 1;
    const double change = std::clamp(share * (target - angle), -rate * step, rate * step);
    angle += change;
    return angle - change / 2;
  }
};

struct Rudder {
  Vector position;
  double area, lift_slope, stall, wash;
  int behind;  // the thruster whose wash it lies in, or -1

  Vector Force(double angle, double surge, double thrust) const {
    constexpr double kHalfDensity = 512.5, kStalled = 0.6, kStalling = M_PI / 18, kInduced = 0.6;
    const double flow = kHalfDensity * area * surge * std::abs(surge) + wash * std::max(thrust, 0.0);
    const double attached = std::clamp(angle, -stall, stall);
    const double stalled = std::clamp((angle - attached) / kStalling, -1.0, 1.0);
    const double lift = lift_slope * (attached - (1 - kStalled) * stall * stalled);
    return {-flow * kInduced * lift_slope * angle * angle, flow * lift, 0};
  }
};

}  // namespace wakeline
