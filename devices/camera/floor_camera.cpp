#include "devices/camera/floor_camera.h"

#include "devices/camera/driver.h"
#include "devices/camera/floor_imager.h"
#include "devices/camera/spot_link.h"
#include "hil/device/floor_samples.h"
#include "hil/device/picture_shelf.h"

namespace hil::devices {
namespace {

camera::CameraOptions read_floor_camera(const Section& config) {
  return camera::read_camera_options(config, camera::CameraUse::floor);
}

// A picture goes by the camera's own stamp, which both the link and the driver see.

std::unique_ptr<Driver> make_floor_driver(const DriverSetup& setup) {
  setup.board.make<PictureShelf>(setup.role);
  auto& stream = setup.stream<PictureSample>("picture", PictureShelf::kCapacity);
  return camera::make_picture_driver(
      setup, read_floor_camera(setup.config),
      [&stream](Time time, std::uint32_t stamp_us, const Spots&) { stream.push({time, stamp_us}); });
}

std::unique_ptr<Link> make_floor_link(const LinkSetup& setup) {
  const auto shelve = [shelf = setup.board->find<PictureShelf>(setup.role)](const Picture& picture,
                                                                            std::uint32_t stamp_us) {
    const Bytes pixels = picture.bytes();
    shelf->put(stamp_us, {.width = picture.width, .height = picture.height, .pixels = {pixels.begin(), pixels.end()}});
    return Spots{};
  };
  return camera::make_picture_link(setup, read_floor_camera(setup.config), shelve);
}

std::unique_ptr<Emulator> make_floor_emulator(const EmulatorSetup& setup) {
  return camera::make_picture_emulator(setup, read_floor_camera(setup.device),
                                       [&](const estimation::CameraModel& model, Random& random) {
                                         return camera::make_floor_imager(setup, model, random);
                                       });
}

}  // namespace

DeviceType floor_camera() {
  return {.name = "floor-camera",
          .summary = "A camera that looks down at the floor: V4L2, a stream, a video or a folder of images",
          .make_driver = make_floor_driver,
          .make_emulator = make_floor_emulator,
          .make_link = make_floor_link};
}

}  // namespace hil::devices
