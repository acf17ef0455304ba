// The vehicle of vessel.hpp, as a system of Gazebo Harmonic.

#include <chrono>
#include <optional>

#include <gz/plugin/Register.hh>
#include <gz/sim/Link.hh>
#include <gz/sim/Model.hh>
#include <gz/sim/SdfEntityCreator.hh>
#include <gz/sim/System.hh>
#include <gz/sim/Util.hh>
#include <gz/sim/World.hh>
#include <sdf/Root.hh>

#include "vessel.hpp"
#include "window.hpp"

namespace wakeline {

namespace sim = gz::sim;

class HarmonicVessel : public sim::System,
                       public sim::ISystemConfigure,
                       public sim::ISystemPreUpdate,
                       public sim::ISystemReset,
                       private Vessel {
 public:
  void Configure(const sim::Entity& model, const std::shared_ptr<const sdf::Element>& sdf,
                 sim::EntityComponentManager& ecm, sim::EventManager& events) override {
    creator_.emplace(ecm, events);
    world_ = sim::worldEntity(ecm);
    link_ = sim::Link(sim::Model(model).LinkByName(ecm, "hull"));
    link_.EnableVelocityChecks(ecm);
    const math::Inertiald inertial = link_.WorldInertial(ecm).value();
    cog_ = (sim::worldPose(link_.Entity(), ecm).Inverse() * inertial.Pose()).Pos();
    const auto& rigid = inertial.MassMatrix();
    Read(sdf->Clone(), {rigid.Mass(), cog_, rigid.DiagonalMoments()});
  }

  void PreUpdate(const sim::UpdateInfo& info, sim::EntityComponentManager& ecm) override {
    window_.Update();
    if (window_.FollowsScene() && next_drawing_) ReplaceDrawing();
    if (info.paused) {
      usleep(10'000);  // The server is unthrottled, and would spin.
      return;
    }
    if (!link_.Valid(ecm)) return End("the vehicle was removed");
    const Pose pose = link_.WorldInertialPose(ecm).value();
    const Motion now{pose.Pos(), pose.Rot(), link_.WorldLinearVelocity(ecm, cog_).value(),
                     link_.WorldAngularVelocity(ecm).value()};
    const Vector gravity = sim::World(world_).Gravity(ecm).value();
    const Wrench push = Step(now, gravity, std::chrono::duration<double>(info.dt).count());
    // A wrench acts at the link's origin.
    const Vector arm = pose.Rot().RotateVector(cog_);
    link_.AddWorldWrench(ecm, push.force,
                         pose.Rot().RotateVector(push.moment) + arm.Cross(push.force));
  }

  // The mission and its log cannot go back in time.
  void Reset(const sim::UpdateInfo&, sim::EntityComponentManager&) override {
    End("the world was reset");
  }

 private:
  void Draw(const std::string&, const std::string& document) override { next_drawing_ = document; }

  void Look(const Pose& camera) override { window_.Look(camera); }

  void ReplaceDrawing() {
    const std::string document = *std::exchange(next_drawing_, std::nullopt);
    sdf::Root root;
    if (!root.LoadSdfString(document).empty() || !root.Model()) return;
    if (drawing_ != sim::kNullEntity) creator_->RequestRemoveEntity(drawing_);
    drawing_ = creator_->CreateEntities(root.Model());
    creator_->SetParent(drawing_, world_);
  }

  std::optional<sim::SdfEntityCreator> creator_;
  sim::Entity world_ = sim::kNullEntity, drawing_ = sim::kNullEntity;
  sim::Link link_;
  Vector cog_;
  std::optional<std::string> next_drawing_;
  Window window_;
};

}  // namespace wakeline

GZ_ADD_PLUGIN(wakeline::HarmonicVessel, gz::sim::System, gz::sim::ISystemConfigure,
              gz::sim::ISystemPreUpdate, gz::sim::ISystemReset)
