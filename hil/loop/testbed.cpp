#include "hil/loop/testbed.h"

#include <algorithm>

#include "hil/base/suggestion.h"
#include "hil/config/document.h"

namespace hil {
namespace {

constexpr int kRigFormatVersion = 1;

Section with_known_version(const Section& file) {
  check_format_version(file, kRigFormatVersion);
  if (file.has("task")) file.fail("task", "this is a trial file, and a rig is needed here");
  return file;
}

/// A role becomes part of topics and of file names.
bool is_plain_word(const std::string& role) {
  const auto plain = [](unsigned char letter) { return letter < 0x80 && (std::isalnum(letter) != 0 || letter == '_'); };
  return !role.empty() && role.size() <= 32 && std::ranges::all_of(role, plain);
}

RealTimeOptions read_real_time(const Section& config) {
  RealTimeOptions options;
  options.priority = static_cast<int>(config.integer("priority", options.priority, {0, 98}));
  if (config.has("cpu")) options.cpu = static_cast<int>(config.integer("cpu", {0, CPU_SETSIZE - 1}));
  options.lock_memory = config.flag("lock_memory", options.lock_memory);
  return options;
}

}  // namespace

Testbed::Testbed(const Section& file, const Registry& registry, bool may_move, Recorder& recorder, Events& events)
    : file_(with_known_version(file)),
      name_(file.text("name", std::filesystem::path(file.origin().file).stem().string())),
      type_(&named_type(registry.rigs, file, "kind")),
      period_(from_seconds(1.0 / file.number("rate_hz", {1, 2000}))),
      real_time_(read_real_time(file.section("real_time"))),
      served_by_emulator_(file.flag("emulated", false)) {
  file.skip("summary");
  const Section devices = file.required_section("devices");
  for (const std::string& role : devices.keys()) {
    if (!is_plain_word(role)) devices.fail(role, "a device's name must be up to 32 letters, digits and underscores");
    const Section config = devices.section(role);
    devices_.emplace_back(
        Device::Setup{role, config, named_type(registry.devices, config, "model"), may_move, board_, recorder, events});
  }
  rig_ = type_->make({.config = file, .board = board_, .recorder = recorder, .events = events, .period = period_});
  const std::string& actuator = rig_->description().actuator;
  actuator_ =
      &board_.require<Actuator>(actuator, devices.origin(), "this rig needs an actuator called '" + actuator + "'");
}

bool Testbed::simulated() const { return served_by_emulator_ || std::ranges::any_of(devices_, &Device::emulated); }

bool Testbed::all_emulated() const { return std::ranges::all_of(devices_, &Device::emulated); }

bool Testbed::actuator_on_port() const {
  return std::ranges::any_of(
      devices_, [&](const Device& device) { return !device.emulated() && board_.find<Actuator>(device.role()); });
}

const Device& Testbed::device(const std::string& role, const Origin& origin) const {
  std::vector<std::string> roles;
  for (const Device& device : devices_) {
    if (device.role() == role) return device;
    roles.push_back(device.role());
  }
  throw InputError(origin, fmt::format("the rig has no device '{}'{}", role, suggestion(role, roles)));
}

void Testbed::between_ticks(Time now) {
  for (Device& device : devices_) device.between_ticks(now);
}

void Testbed::sense(Time now) {
  for (Device& device : devices_) device.poll(now);
  rig_->sense(now);
}

void Testbed::close(Time now) {
  for (Device& device : devices_) device.close(now);
}

bool Testbed::closed() const {
  return std::ranges::all_of(devices_, [](const Device& device) {
    return !device.connected() || device.status().state == DriverStatus::State::closed;
  });
}

}  // namespace hil
