#pragma once

#include <functional>
#include <span>

#include "devices/camera/options.h"
#include "hil/device/emulator.h"

namespace hil::devices::camera {

/// Draws what an emulated camera sees.
class Imager : public Interface {
 public:
  [[nodiscard]] virtual bool can_show(FaultKind kind) const = 0;
  /// Scales the brightness, as exposure and gain do. It starts at 1.
  virtual void set_sensitivity(double factor) = 0;
  /// `pixels` has room for one picture.
  virtual void render(Time time, std::span<std::uint8_t> pixels) = 0;
};

/// `model` is the camera's true one. `random` outlives the imager.
using ImagerMaker = std::function<std::unique_ptr<Imager>(const estimation::CameraModel& model, Random& random)>;

/// All of an emulated camera but what it sees: its rate, latency, clock and settings, and the faults `frozen` and
/// `clock_jump`. It sends each picture whole.
std::unique_ptr<Emulator> make_picture_emulator(const EmulatorSetup& setup, const CameraOptions& options,
                                                const ImagerMaker& make_imager);

}  // namespace hil::devices::camera
