// Harmonic's window, as the server knows it. The window acknowledges a request to move its camera
// and drops it if the camera is still moving, so this goes by where the camera says that it is.
#pragma once

#include <algorithm>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include <gz/msgs/boolean.pb.h>
#include <gz/msgs/gui_camera.pb.h>
#include <gz/msgs/pose.pb.h>

#include <gz/msgs/convert/Pose.hh>
#include <gz/transport/Node.hh>

#include "geometry.hpp"

namespace wakeline {

class Window {
 public:
  // The camera goes to this view once the window is open, and is then the user's to move.
  void Look(const Pose& view) {
    if (view_) {
      outdated_.push_back(*view_);
    } else {
      gz::transport::SubscribeOptions options;
      options.SetMsgsPerSec(10);
      node_.Subscribe("/gui/camera/pose", &Window::OnCamera, this, options);
    }
    view_ = view;
    asked_ = false;
  }

  // To be called at the start of each step.
  void Update() {
    const std::optional<Pose> camera = TakeReport();
    if (!camera) return;
    if (!opening_view_) outdated_.push_back(opening_view_.emplace(*camera));
    const auto is_here = [&](const Pose& view) { return Coincide(*camera, view); };
    has_scene_ = has_scene_ || *camera != *opening_view_;
    const bool left_behind =
        !is_here(*view_) && std::any_of(outdated_.begin(), outdated_.end(), is_here);
    if (!std::exchange(asked_, true) || left_behind) AskForView();
  }

  // A window that is opening gets one copy of the scene, and ignores changes until it has loaded
  // that. Our requests follow the copy, so a camera that has moved shows that it is loaded.
  bool FollowsScene() const { return has_scene_; }

 private:
  // To a centimetre: the camera's pose is in single precision.
  static bool Coincide(const Pose& a, const Pose& b) { return a.Pos().Distance(b.Pos()) < 0.01; }

  void OnCamera(const gz::msgs::Pose& message) {
    const std::lock_guard lock(mutex_);
    report_ = gz::msgs::Convert(message);
  }

  std::optional<Pose> TakeReport() {
    const std::lock_guard lock(mutex_);
    return std::exchange(report_, std::nullopt);
  }

  void AskForView() {
    gz::msgs::GUICamera request;
    gz::msgs::Set(request.mutable_pose(), *view_);
    node_.Request("/gui/move_to/pose", request, &IgnoreAnswer);
  }

  static void IgnoreAnswer(const gz::msgs::Boolean&, const bool) {}

  std::optional<Pose> view_, opening_view_;
  std::vector<Pose> outdated_;  // where the camera is left when a request is dropped
  bool asked_ = false, has_scene_ = false;
  std::mutex mutex_;
  std::optional<Pose> report_;  // written by the transport's thread
  gz::transport::Node node_;    // last, so that reports stop before the rest is destroyed
};

}  // namespace wakeline
