// Thrusters whose shafts follow their commands after a delay, and with a lag; and their steering.
#pragma once

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>
#include <vector>

#include "hydrodynamics.hpp"
#include "steering.hpp"

namespace wakeline {

struct Thruster {
  Vector position, direction;
  double max_force, max_reverse_force, exponent;
  double dead_band;
  std::vector<math::Vector2d> curve;  // commands and shares, in place of the power law
  bool steerable = false;
  double target = 0, shaft = 0;  // shares of full speed, from -1 to 1

  double Force() const { return (shaft >= 0 ? max_force : -max_reverse_force) * Share(); }

  double Share() const {
    for (size_t i = 1; i < curve.size(); ++i) {
      const auto from = curve[i - 1], span = curve[i] - from;
      if (shaft <= curve[i].X() || i + 1 == curve.size()) {
        return std::abs(from.Y() + span.Y() * (shaft - from.X()) / span.X());
      }
    }
    return std::pow(std::max(std::abs(shaft) - dead_band, 0.0) / (1 - dead_band), exponent);
  }
};

class Thrusters {
 public:
  std::vector<Thruster> units;
  std::vector<Rudder> rudders;
  std::vector<Servo> servos;  // of the steerable units, and then of the rudders
  double delay = 0, lag = 0;

  // One command for each unit, and then for each servo.
  void Command(std::vector<double> commands) {
    for (size_t i = 0; i < servos.size(); ++i) servos[i].Command(time_, commands[units.size() + i]);
    on_the_way_.emplace_back(time_ + delay, std::move(commands));
  }

  void Stop() {
    on_the_way_.clear();
    for (Thruster& unit : units) unit.target = unit.shaft = 0;
  }

  // Moves on by one step, and returns the wrench at its middle.
  Wrench Advance(double step, double surge) {
    for (; !on_the_way_.empty() && on_the_way_.front().first <= time_ + step / 2;
         on_the_way_.pop_front()) {
      for (size_t i = 0; i < units.size(); ++i) {
        const double command = on_the_way_.front().second[i];
        units[i].target = std::clamp(command, -1.0, 1.0);
      }
    }
    const double keep = lag > 0 ? std::exp(-step / 2 / lag) : 0;
    Wrench sum;
    const auto add = [&sum](const Vector& position, const Vector& force) {
      sum.force += force;
      sum.moment += position.Cross(force);
    };
    auto servo = servos.begin();
    std::vector<double> thrusts;
    for (Thruster& unit : units) {
      unit.shaft = unit.target + (unit.shaft - unit.target) * keep;
      thrusts.push_back(unit.Force());
      unit.shaft = unit.target + (unit.shaft - unit.target) * keep;
      Vector force = unit.direction * thrusts.back();
      if (unit.steerable) force = Rotation(0, 0, servo++->Advance(time_, step)).RotateVector(force);
      add(unit.position, force);
    }
    for (const Rudder& rudder : rudders) {
      const double thrust = rudder.behind < 0 ? 0 : thrusts.at(rudder.behind);
      add(rudder.position, rudder.Force(servo++->Advance(time_, step), surge, thrust));
    }
    time_ += step;
    return sum;
  }

 private:
  double time_ = 0;
  std::deque<std::pair<double, std::vector<double>>> on_the_way_;
};

}  // namespace wakeline
