#pragma once

#include <optional>
#include <string>

#include "hil/config/document.h"
#include "hil/log/recorder.h"
#include "hil/loop/events.h"
#include "hil/loop/testbed.h"

namespace hil::cli {

/// A rig file as a run reads it, with its calibrations in force and its fallbacks filled in. No port is opened, and
/// nothing of its simulation is read. A file without a `kind`, such as one with only a wall, is taken as it stands.
class BelievedRig final : private Events {
 public:
  BelievedRig(Document file, const Registry& registry);

  [[nodiscard]] const Section& root() const { return root_; }
  [[nodiscard]] bool has(const std::string& role) const { return root_.section("devices").has(role); }
  [[nodiscard]] Section device(const std::string& role) const { return root_.section("devices").section(role); }
  [[nodiscard]] bool is_arm() const;
  [[nodiscard]] bool simulated() const { return testbed_ && testbed_->simulated(); }

  /// What the rig or a driver has posted on the board, or null.
  template <class T>
  [[nodiscard]] const T* posted(std::string_view name) const {
    return testbed_ ? testbed_->board().find<T>(name) : nullptr;
  }

 private:
  void report(Severity /*severity*/, std::string_view /*source*/, const Note& /*note*/) noexcept override {}

  Document file_;
  Section root_;
  Recorder recorder_;
  std::optional<Testbed> testbed_;
};

}  // namespace hil::cli
