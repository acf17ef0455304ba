// The vehicle of vessel.hpp, as a model plugin of Gazebo 11.

#include "vessel.hpp"

#include <gazebo/common/Events.hh>
#include <gazebo/common/Plugin.hh>
#include <gazebo/physics/Link.hh>
#include <gazebo/physics/Model.hh>
#include <gazebo/physics/PhysicsEngine.hh>
#include <gazebo/physics/World.hh>
#include <gazebo/transport/transport.hh>

namespace wakeline {

class ClassicVessel : public gazebo::ModelPlugin, private Vessel {
 public:
  void Load(gazebo::physics::ModelPtr model, sdf::ElementPtr sdf) override {
    world_ = model->GetWorld();
    link_ = model->GetLink("hull");
    const auto inertial = link_->GetInertial();
    Read(sdf, {inertial->Mass(), inertial->CoG(), inertial->PrincipalMoments()});
    node_.reset(new gazebo::transport::Node());
    node_->Init(world_->Name());
    camera_ = node_->Advertise<gazebo::msgs::GUI>("~/gui");
    update_ = gazebo::event::Events::ConnectWorldUpdateBegin([this](const auto&) { Update(); });
  }

 private:
  void Update() {
    const Pose pose = link_->WorldCoGPose();
    const Motion now{pose.Pos(), pose.Rot(), link_->WorldCoGLinearVel(), link_->WorldAngularVel()};
    const Wrench push = Step(now, world_->Gravity(), world_->Physics()->GetMaxStepSize());
    link_->AddForce(push.force);
    link_->AddRelativeTorque(push.moment);
  }

  void Draw(const std::string& name, const std::string& document) override {
    if (!drawing_.empty()) gazebo::transport::requestNoReply(node_, "entity_delete", drawing_);
    drawing_ = name;
    world_->InsertModelString(document);
  }

  // The topic is latched, so a window that opens later gets this too.
  void Look(const Pose& camera) override {
    gazebo::msgs::GUI message;
    message.mutable_camera()->set_name("user_camera");
    gazebo::msgs::Set(message.mutable_camera()->mutable_pose(), camera);
    camera_->Publish(message);
  }

  gazebo::physics::WorldPtr world_;
  gazebo::physics::LinkPtr link_;
  gazebo::transport::NodePtr node_;
  gazebo::transport::PublisherPtr camera_;
  std::string drawing_;
  gazebo::event::ConnectionPtr update_;  // last, so that updates stop before the rest is destroyed
};

GZ_REGISTER_MODEL_PLUGIN(ClassicVessel)

}  // namespace wakeline
