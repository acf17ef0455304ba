// The hull and the thrusters, from the <plugin> element that model/writer.py writes.
#pragma once

#include <string>
#include <vector>

#include <sdf/Element.hh>

#include "hydrodynamics.hpp"
#include "thrusters.hpp"

namespace wakeline {

inline std::vector<sdf::ElementPtr> Children(const sdf::ElementPtr& parent,
                                             const std::string& name) {
  std::vector<sdf::ElementPtr> found;
  for (auto each = parent->GetElementImpl(name); each; each = each->GetNextElement(name)) {
    found.push_back(each);
  }
  return found;
}

inline Axes ReadAxes(const sdf::ElementPtr& sdf) {
  return {sdf->Get<Vector>("inertia"), sdf->Get<Vector>("linear_drag"),
          sdf->Get<Vector>("quadratic_drag"), sdf->Get<Vector>("speed_drag")};
}

inline Thruster ReadThruster(const sdf::ElementPtr& sdf, const Vector& cog) {
  Thruster unit{sdf->Get<Vector>("position") - cog, sdf->Get<Vector>("direction"),
                sdf->Get<double>("max_force"), sdf->Get<double>("max_reverse_force"),
                sdf->Get<double>("exponent"), sdf->Get<double>("dead_band"), {},
                sdf->Get<bool>("steerable")};
  for (const auto& point : Children(sdf, "point")) {
    unit.curve.emplace_back(point->Get<double>("command"), point->Get<double>("share"));
  }
  return unit;
}

inline Hull ReadHull(const sdf::ElementPtr& sdf, double mass, const Vector& cog) {
  Hull hull{mass, -cog, ReadAxes(sdf->GetElement("translation")),
            ReadAxes(sdf->GetElement("rotation")), sdf->Get<double>("munk_scale"), {}};
  for (const auto& each : Children(sdf, "slice")) {
    hull.slices.push_back({each->Get<Vector>("position") - cog, each->Get<double>("radius"),
                           each->Get<double>("displacement")});
  }
  return hull;
}

inline Thrusters ReadThrusters(const sdf::ElementPtr& sdf, const Vector& cog) {
  Thrusters thrusters;
  thrusters.delay = sdf->Get<double>("delay");
  thrusters.lag = sdf->Get<double>("lag");
  for (const auto& each : Children(sdf, "thruster")) {
    thrusters.units.push_back(ReadThruster(each, cog));
  }
  for (const auto& each : Children(sdf, "rudder")) {
    thrusters.rudders.push_back({each->Get<Vector>("position") - cog, each->Get<double>("area"),
                                 each->Get<double>("lift_slope"), each->Get<double>("stall"),
                                 each->Get<double>("wash"), each->Get<int>("behind")});
  }
  for (const auto& each : Children(sdf, "servo")) {
    thrusters.servos.push_back({each->Get<double>("max_angle"), each->Get<double>("rate"),
                                each->Get<double>("delay"), each->Get<double>("lag")});
  }
  return thrusters;
}

}  // namespace wakeline
