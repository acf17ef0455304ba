// A Gazebo model plugin for a marine vehicle. It only applies forces: Gazebo integrates the
// motion and handles contact. With no <bridge> in its SDF, the vehicle simply floats.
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

#include <csignal>
#include <iostream>
#include <iterator>
#include <sstream>

#include <gazebo/common/Events.hh>
#include <gazebo/common/Plugin.hh>
#include <gazebo/physics/Link.hh>
#include <gazebo/physics/Model.hh>
#include <gazebo/physics/PhysicsEngine.hh>
#include <gazebo/physics/World.hh>
#include <gazebo/transport/transport.hh>

#include "channel.hpp"
#include "hydrodynamics.hpp"
#include "thrusters.hpp"

namespace wakeline {
namespace {

constexpr int kProtocol = 2;
constexpr int kPatience = 1200;  // twentieths of a second that the bridge may take to start

std::vector<sdf::ElementPtr> Children(const sdf::ElementPtr& parent, const std::string& name) {
  std::vector<sdf::ElementPtr> found;
  for (auto each = parent->GetElementImpl(name); each; each = each->GetNextElement(name)) {
    found.push_back(each);
  }
  return found;
}

// Models that were written for an earlier release lack some elements.
template <typename T>
T Optional(const sdf::ElementPtr& sdf, const std::string& name, const T& otherwise) {
  return sdf->HasElement(name) ? sdf->Get<T>(name) : otherwise;
}

Axes ReadAxes(const sdf::ElementPtr& sdf) {
  return {sdf->Get<Vector>("inertia"), sdf->Get<Vector>("linear_drag"),
          sdf->Get<Vector>("quadratic_drag"), Optional(sdf, "speed_drag", Vector::Zero)};
}

Thruster ReadThruster(const sdf::ElementPtr& sdf, const Vector& cog) {
  Thruster unit{sdf->Get<Vector>("position") - cog, sdf->Get<Vector>("direction"),
                sdf->Get<double>("max_force"), sdf->Get<double>("max_reverse_force"),
                sdf->Get<double>("exponent"), Optional(sdf, "dead_band", 0.0), {},
                Optional(sdf, "steerable", false)};
  for (const auto& point : Children(sdf, "point")) {
    unit.curve.emplace_back(point->Get<double>("command"), point->Get<double>("share"));
  }
  return unit;
}

}  // namespace

class Vessel : public gazebo::ModelPlugin {
 public:
  void Load(gazebo::physics::ModelPtr model, sdf::ElementPtr sdf) override {
    world_ = model->GetWorld();
    link_ = model->GetLink("hull");
    ReadVehicle(sdf);
    if (sdf->HasElement("current")) current_ = sdf->Get<Vector>("current");
    if (sdf->HasElement("bridge")) bridge_path_ = sdf->Get<std::string>("bridge");
    node_.reset(new gazebo::transport::Node());
    node_->Init(world_->Name());
    camera_ = node_->Advertise<gazebo::msgs::GUI>("~/gui");
    update_ = gazebo::event::Events::ConnectWorldUpdateBegin([this](const auto&) { Update(); });
  }

 private:
  void ReadVehicle(const sdf::ElementPtr& sdf) {
    const Vector cog = link_->GetInertial()->CoG();
    hull_.mass = link_->GetInertial()->Mass();
    hull_.centre = -cog;
    hull_.translation = ReadAxes(sdf->GetElement("translation"));
    hull_.rotation = ReadAxes(sdf->GetElement("rotation"));
    hull_.munk_scale = Optional(sdf, "munk_scale", 1.0);
    for (const auto& each : Children(sdf, "slice")) {
      hull_.slices.push_back({each->Get<Vector>("position") - cog, each->Get<double>("radius"),
                              each->Get<double>("displacement")});
    }
    thrusters_.delay = sdf->Get<double>("delay");
    thrusters_.lag = sdf->Get<double>("lag");
    for (const auto& each : Children(sdf, "thruster")) {
      thrusters_.units.push_back(ReadThruster(each, cog));
    }
    for (const auto& each : Children(sdf, "rudder")) {
      thrusters_.rudders.push_back({each->Get<Vector>("position") - cog, each->Get<double>("area"),
                                    each->Get<double>("lift_slope"), each->Get<double>("stall"),
                                    each->Get<double>("wash"), each->Get<int>("behind")});
    }
    for (const auto& each : Children(sdf, "servo")) {
      thrusters_.servos.push_back({each->Get<double>("max_angle"), each->Get<double>("rate"),
                                   each->Get<double>("delay"), each->Get<double>("lag")});
    }
  }

  void Update() {
    if (!begun_) Begin();
    if (bridge_.IsOpen() && steps_left_ == 0) TakeTurn();
    if (steps_left_ > 0) --steps_left_;
    Push();
  }

  void Begin() {
    begun_ = true;
    link_->SetLinearVel(current_);  // the initial condition: at rest in the water
    if (bridge_path_.empty()) return;
    for (int tries = 0; !bridge_.Connect(bridge_path_); ++tries) {
      if (errno != ENOENT || tries == kPatience) return End("no bridge is listening");
      usleep(50'000);
    }
    bridge_.Send("hello " + std::to_string(kProtocol));
  }

  // Reports the state, then obeys the bridge until it asks for more steps.
  void TakeTurn() {
    std::string line, verb;
    for (bridge_.Send(State()); bridge_.Receive(line);) {
      std::istringstream words(line);
      words >> verb;
      if (verb == "draw") {
        Draw(line.substr(verb.size()));
      } else if (verb == "load") {
        words >> load_.force.X() >> load_.force.Y() >> load_.moment.Z();
      } else if (verb == "look") {
        Look(words);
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
  void Push() {
    const double step = world_->Physics()->GetMaxStepSize();
    const Vector gravity = world_->Gravity();
    const auto pose = link_->WorldCoGPose();
    const Motion now{pose.Pos(), pose.Rot(), link_->WorldCoGLinearVel() - current_,
                     link_->WorldAngularVel()};
    Wrench outer = thrusters_.Advance(step, now.attitude.RotateVectorReverse(now.velocity).X());
    outer.force += load_.force;
    outer.moment += load_.moment;
    const Acceleration a = hull_.Solve(now, outer, -gravity.Z(), step);
    const Vector rigid = link_->GetInertial()->PrincipalMoments();
    const Vector spin = pose.Rot().RotateVectorReverse(now.spin);
    link_->AddForce((a.linear + change_of_current_ / step - gravity) * hull_.mass);
    link_->AddRelativeTorque(rigid * a.angular + spin.Cross(rigid * spin));
    current_ += std::exchange(change_of_current_, Vector::Zero);
  }

  std::string State() const {
    const auto pose = link_->WorldCoGPose();
    std::ostringstream text;
    text.precision(17);
    text << "state";
    for (const Vector& v :
         {pose.Pos(), pose.Rot().Euler(), link_->WorldCoGLinearVel(), link_->WorldAngularVel()}) {
      text << ' ' << v.X() << ' ' << v.Y() << ' ' << v.Z();
    }
    return text.str();
  }

  void Draw(const std::string& visuals) {
    if (drawings_ > 0) gazebo::transport::requestNoReply(node_, "entity_delete", DrawingName());
    ++drawings_;
    world_->InsertModelString("<sdf version='1.6'><model name='" + DrawingName() +
                              "'><static>true</static>" + visuals + "</model></sdf>");
  }

  std::string DrawingName() const { return "path_" + std::to_string(drawings_); }

  // The topic is latched, so a window that opens later gets this too.
  void Look(std::istream& words) {
    ignition::math::Pose3d pose;
    words >> pose;
    gazebo::msgs::GUI message;
    message.mutable_camera()->set_name("user_camera");
    gazebo::msgs::Set(message.mutable_camera()->mutable_pose(), pose);
    camera_->Publish(message);
  }

  void End(const std::string& cause) {
    thrusters_.Stop();
    bridge_.Close();
    if (!cause.empty()) {
      std::cerr << "wakeline: " << cause << "; the thrusters are stopped and Gazebo ends\n";
    }
    std::raise(SIGINT);
  }

  gazebo::physics::WorldPtr world_;
  gazebo::physics::LinkPtr link_;
  gazebo::transport::NodePtr node_;
  gazebo::transport::PublisherPtr camera_;
  Hull hull_;
  Thrusters thrusters_;
  Wrench load_;
  Vector current_, change_of_current_;
  Channel bridge_;
  std::string bridge_path_;
  bool begun_ = false;
  long steps_left_ = 0;
  int drawings_ = 0;
  gazebo::event::ConnectionPtr update_;  // last, so that updates stop before the rest is destroyed
};

GZ_REGISTER_MODEL_PLUGIN(Vessel)

}  // namespace wakeline
