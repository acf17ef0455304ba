// Gazebo's own vectors. Their library was renamed between Gazebo 11 and Harmonic.
#pragma once

#ifdef WAKELINE_HARMONIC
#include <gz/math/Pose3.hh>
#include <gz/math/Vector2.hh>
#else
#include <ignition/math/Pose3.hh>
#include <ignition/math/Vector2.hh>
#endif

namespace wakeline {

#ifdef WAKELINE_HARMONIC
namespace math = gz::math;
#else
namespace math = ignition::math;
#endif

using Vector = math::Vector3d;
using Rotation = math::Quaterniond;
using Pose = math::Pose3d;

}  // namespace wakeline
