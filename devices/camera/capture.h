#pragma once

#include <memory>
#include <optional>
#include <string>

#include "devices/camera/picture.h"
#include "devices/camera/protocol.h"
#include "hil/base/interface.h"

// OpenCV's capture brings in some 240 shared libraries. It lives in a module of its own (capture/), which is loaded
// when first needed, so that no other command waits for them.

namespace hil::devices::camera {

struct CaptureRequest {
  enum class Kind { device, stream, video, folder };

  Kind kind = Kind::device;
  std::string address;
  // For a device:
  int width = 0;
  int height = 0;
  Settings settings;
  /// For a device, and for a recording that has no rate of its own.
  double rate_hz = 30.0;
};

class Capture : public Interface {
 public:
  struct Shot {
    Picture picture;  ///< Valid until the next call.
    /// The device's clock, or the time since a recording's start. A stream has none.
    std::optional<double> stamp_s;
    /// The same picture as blue, green and red, where video has them.
    const std::uint8_t* colours = nullptr;
  };

  struct Extent {
    int pictures = 0;  ///< As a video claims; 0 where it is not known.
    double rate_hz = 0.0;
  };

  /// Waits for the next picture; nothing at the end of a recording. Throws std::runtime_error with the cause.
  virtual std::optional<Shot> read() = 0;
  /// Of a video.
  [[nodiscard]] virtual Extent extent() const { return {}; }
};

/// Throws std::runtime_error with the cause.
std::unique_ptr<Capture> open_capture(const CaptureRequest& request);

/// The module's one entry, which `open_capture` calls.
extern "C" void hil_open_capture(const CaptureRequest& request, std::unique_ptr<Capture>& capture);

}  // namespace hil::devices::camera
