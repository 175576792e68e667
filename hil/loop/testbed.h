#pragma once

#include <filesystem>
#include <list>
#include <map>
#include <memory>
#include <string>

#include "hil/base/real_time.h"
#include "hil/device/device.h"
#include "hil/loop/registry.h"

namespace hil {

/// What a rig file describes: its devices, and the rig that they make up.
class Testbed {
 public:
  Testbed(const Section& file, const Registry& registry, bool may_move, Recorder& recorder, Events& events);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const Section& file() const { return file_; }
  [[nodiscard]] const RigType& type() const { return *type_; }
  [[nodiscard]] Duration period() const { return period_; }
  [[nodiscard]] const RealTimeOptions& real_time() const { return real_time_; }
  /// Whether any device is an emulator, here or in another process.
  [[nodiscard]] bool simulated() const;
  [[nodiscard]] bool all_emulated() const;
  /// Whether commands would reach an actuator through a port or a socket.
  [[nodiscard]] bool actuator_on_port() const;

  [[nodiscard]] const Board& board() const { return board_; }
  [[nodiscard]] Rig& rig() const { return *rig_; }
  [[nodiscard]] Actuator& actuator() const { return *actuator_; }
  std::list<Device>& devices() { return devices_; }
  [[nodiscard]] const std::list<Device>& devices() const { return devices_; }
  /// Throws an InputError at `origin` where there is no such device.
  [[nodiscard]] const Device& device(const std::string& role, const Origin& origin) const;

  void between_ticks(Time now);
  /// Polls the devices, and lets the rig take up their samples.
  void sense(Time now);
  void close(Time now);
  [[nodiscard]] bool closed() const;

 private:
  Section file_;
  std::string name_;
  const RigType* type_;
  Duration period_;
  RealTimeOptions real_time_;
  bool served_by_emulator_;
  Board board_;
  std::list<Device> devices_;
  std::unique_ptr<Rig> rig_;
  Actuator* actuator_ = nullptr;
};

}  // namespace hil
