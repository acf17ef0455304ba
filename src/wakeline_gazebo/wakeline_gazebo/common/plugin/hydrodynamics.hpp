// The forces on a hull at the surface, and the accelerations that they cause.
// The world is east-north-up with the water's surface at z = 0; the body is forward-port-up.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "geometry.hpp"

namespace wakeline {

struct Wrench {
  Vector force, moment;
};

// Three axes of translation, or of rotation. Inertia is rigid and added together.
struct Axes {
  Vector inertia, linear_drag, quadratic_drag, speed_drag;

  Vector Linear(double surge) const { return linear_drag + speed_drag * std::abs(surge); }

  Vector Drag(const Vector& speed, double surge) const {
    return (Linear(surge) + quadratic_drag * speed.Abs()) * speed;
  }

  // Dividing by this integrates drag by the trapezoidal rule, which no step makes unstable.
  Vector InertiaOverStep(const Vector& speed, double surge, double step) const {
    return inertia + (Linear(surge) / 2 + quadratic_drag * speed.Abs()) * step;
  }
};

// A short length of a horizontal tube. Its buoyancy acts through its axis, however it rolls.
struct Slice {
  Vector position;
  double radius, displacement;  // m; kg of water when under the surface

  double Displaced(double height) const {
    const double depth = std::clamp(-height / radius, -1.0, 1.0);
    return displacement * (0.5 + (std::asin(depth) + depth * std::sqrt(1 - depth * depth)) / M_PI);
  }
};

// Of the centre of gravity, in the world's frame. The velocity is through the water.
struct Motion {
  Vector position;
  Rotation attitude;
  Vector velocity, spin;
};

struct Acceleration {
  Vector linear;   // in the world's frame
  Vector angular;  // in the body's frame
};

// Points on the hull are given from its centre of gravity.
struct Hull {
  double mass;
  Vector centre;  // where drag acts
  Axes translation, rotation;
  double munk_scale = 1;
  std::vector<Slice> slices;

  // Solves (M + M_A) a = forces. `thrust` is in the body's frame, about the centre of gravity.
  Acceleration Solve(const Motion& now, const Wrench& thrust, double gravity, double step) const {
    const Vector spin = now.attitude.RotateVectorReverse(now.spin);
    const Vector flow = now.attitude.RotateVectorReverse(now.velocity) + spin.Cross(centre);
    const Vector drag = -translation.Drag(flow, flow.X());
    const Wrench afloat = Hydrostatics(now, gravity);

    // At the surface, added mass belongs to the level frame that turns with the heading. So the
    // Coriolis force and the Munk moment lie in the plane, and unscaled they do no work.
    const Rotation level(0, 0, now.attitude.Yaw());
    const Vector velocity = level.RotateVectorReverse(now.velocity);
    const Vector momentum = translation.inertia * velocity;
    const Vector turn(0, 0, now.spin.Z());
    const Vector munk(0, 0, munk_scale * momentum.Cross(velocity).Z());

    const Vector outer = now.attitude.RotateVector(thrust.force + drag) + afloat.force;
    const Vector force = level.RotateVectorReverse(outer) - turn.Cross(momentum);
    const Vector moment = thrust.moment + centre.Cross(drag) - rotation.Drag(spin, flow.X()) +
                          now.attitude.RotateVectorReverse(afloat.moment + munk) -
                          spin.Cross(rotation.inertia * spin);
    const Vector inertia = translation.InertiaOverStep(flow, flow.X(), step);
    return {level.RotateVector(force / inertia + turn.Cross(velocity)),
            moment / rotation.InertiaOverStep(spin, flow.X(), step)};
  }

  // Weight and buoyancy, in the world's frame.
  Wrench Hydrostatics(const Motion& now, double gravity) const {
    Wrench sum{Vector(0, 0, -mass * gravity), Vector::Zero};
    for (const Slice& slice : slices) {
      const Vector arm = now.attitude.RotateVector(slice.position);
      const Vector lift(0, 0, gravity * slice.Displaced(now.position.Z() + arm.Z()));
      sum.force += lift;
      sum.moment += arm.Cross(lift);
    }
    return sum;
  }
};

}  // namespace wakeline
