// A marine vehicle in either Gazebo. It only works out forces: Gazebo integrates the motion and
// handles contact. With no <bridge> in its SDF, the vehicle simply floats.
//
// With one, the two take turns over a Unix socket, a line at a time. From the bridge:
//   step STEPS CURRENT_EAST CURRENT_NORTH COMMAND...   answered, after that many steps, by `state`
//   load SURGE SWAY YAW                                of wind and waves, until the next
//   draw SDF                                           replaces the last drawing
//   look X Y Z ROLL PITCH YAW                          moves the camera
//   quit
// From the plugin, of the centre of gravity and in the world's frame:
//   hello PROTOCOL                                     first, and followed by a `state`
//   state X Y Z ROLL PITCH YAW VX VY VZ WX WY WZ
//   diverged                                           in place of a `state`, and last
#pragma once

#include <csignal>
#include <iostream>
#include <iterator>
#include <sstream>
#include <utility>

#include "channel.hpp"
#include "reading.hpp"

namespace wakeline {

// What Gazebo knows of the hull: no added mass.
struct RigidBody {
  double mass;
  Vector cog, inertia;
};

class Vessel {
 public:
  virtual ~Vessel() = default;

 protected:
  // Shows the model of that name in an SDF document, in place of the last.
  virtual void Draw(const std::string& name, const std::string& document) = 0;
  virtual void Look(const Pose& camera) = 0;

  void Read(const sdf::ElementPtr& sdf, const RigidBody& rigid) {
    rigid_ = rigid;
    hull_ = ReadHull(sdf, rigid.mass, rigid.cog);
    thrusters_ = ReadThrusters(sdf, rigid.cog);
    if (!sdf->HasElement("bridge")) return;
    // The vehicle starts at rest in the water, so the first step gives it the water's velocity.
    change_of_current_ = sdf->Get<Vector>("current");
    bridge_path_ = sdf->Get<std::string>("bridge");
  }

  // What to apply at the centre of gravity for one step: a force in the world's frame, and a
  // moment in the body's. The velocity in `now` is over ground.
  Wrench Step(Motion now, const Vector& gravity, double step) {
    if (!std::exchange(begun_, true) && !bridge_path_.empty()) Connect();
    if (bridge_.IsOpen() && steps_left_ == 0) TakeTurn(now);
    if (steps_left_ > 0) --steps_left_;
    now.velocity -= current_;
    const Wrench push = Push(now, gravity, step);
    // Harmonic's collision detector aborts the process on a pose that has run away.
    const double speed = (now.velocity + push.force * step / rigid_.mass).Length();
    const double turn = (now.spin.Length() + (push.moment / rigid_.inertia).Length() * step) * step;
    if (speed < kFastest && turn < M_PI) return push;
    if (bridge_.IsOpen()) bridge_.Send("diverged");
    End("the vehicle's motion has diverged");
    return {};
  }

  void End(const std::string& cause) {
    if (std::exchange(ended_, true)) return;
    if (!cause.empty()) {
      std::cerr << "wakeline: " + cause + "; the thrusters are stopped and Gazebo ends\n";
    }
    thrusters_.Stop();
    bridge_.Close();
    std::raise(SIGINT);
  }

 private:
  static constexpr int kProtocol = 2;
  static constexpr int kPatience = 1200;    // twentieths of a second for the bridge to start
  static constexpr double kFastest = 1000;  // m/s

  void Connect() {
    for (int tries = 0; !bridge_.Connect(bridge_path_); ++tries) {
      if (errno != ENOENT || tries == kPatience) return End("no bridge is listening");
      usleep(50'000);
    }
    bridge_.Send("hello " + std::to_string(kProtocol));
  }

  // Reports the state, then obeys the bridge until it asks for more steps.
  void TakeTurn(const Motion& now) {
    std::string line, verb;
    for (bridge_.Send(State(now)); bridge_.Receive(line);) {
      std::istringstream words(line);
      words >> verb;
      if (verb == "draw") {
        const std::string name = "path_" + std::to_string(++drawings_);
        Draw(name, "<sdf version='1.6'><model name='" + name + "'><static>true</static>" +
                       line.substr(verb.size()) + "</model></sdf>");
      } else if (verb == "load") {
        words >> load_.force.X() >> load_.force.Y() >> load_.moment.Z();
      } else if (verb == "look") {
        Pose camera;
        words >> camera;
        Look(camera);
      } else if (verb == "step" && ReadStep(words)) {
        return;
      } else {
        return End(verb == "quit" ? "" : "the bridge sent '" + line.substr(0, 60) + "'");
      }
    }
    End("the bridge has gone");
  }

  bool ReadStep(std::istream& words) {
    double east = 0, north = 0;
    words >> steps_left_ >> east >> north;
    std::vector<double> commands(std::istream_iterator<double>(words), {});
    const size_t channels = thrusters_.units.size() + thrusters_.servos.size();
    if (steps_left_ < 1 || commands.size() != channels) return false;
    // As in the built-in simulator, water that changes its velocity takes the hull with it.
    change_of_current_ = Vector(east, north, 0) - current_;
    thrusters_.Command(std::move(commands));
    return true;
  }

  // Added mass applied as a force from a differenced acceleration diverges when it exceeds the
  // rigid mass. So solve for the acceleration, and apply what gives the rigid body just that.
  Wrench Push(const Motion& now, const Vector& gravity, double step) {
    Wrench outer = thrusters_.Advance(step, now.attitude.RotateVectorReverse(now.velocity).X());
    outer.force += load_.force;
    outer.moment += load_.moment;
    const Acceleration a = hull_.Solve(now, outer, -gravity.Z(), step);
    const Vector spin = now.attitude.RotateVectorReverse(now.spin);
    const Vector change = std::exchange(change_of_current_, Vector::Zero);
    current_ += change;
    return {(a.linear + change / step - gravity) * rigid_.mass,
            rigid_.inertia * a.angular + spin.Cross(rigid_.inertia * spin)};
  }

  std::string State(const Motion& now) const {
    std::ostringstream text;
    text.precision(17);
    text << "state";
    for (const Vector& v :
         {now.position, now.attitude.Euler(), now.velocity + change_of_current_, now.spin}) {
      text << ' ' << v.X() << ' ' << v.Y() << ' ' << v.Z();
    }
    return text.str();
  }

  RigidBody rigid_{};
  Hull hull_{};
  Thrusters thrusters_;
  Wrench load_;
  Vector current_, change_of_current_;
  Channel bridge_;
  std::string bridge_path_;
  bool begun_ = false, ended_ = false;
  long steps_left_ = 0;
  int drawings_ = 0;
};

}  // namespace wakeline
