#include "devices/camera/capture.h"

#include "devices/camera/capture_module.h"

namespace hil::devices::camera {

std::unique_ptr<Capture> open_capture(const CaptureRequest& request) {
  static auto* const open = module_entry<decltype(hil_open_capture)>("hil_open_capture");
  std::unique_ptr<Capture> capture;
  open(request, capture);
  return capture;
}

}  // namespace hil::devices::camera
