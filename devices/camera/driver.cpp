#include "devices/camera/driver.h"

#include <algorithm>

#include "hil/device/clock_map.h"

namespace hil::devices::camera {
namespace {

/// Nothing where the bytes are no whole number of finite spots.
std::optional<Spots> decode_spots(Bytes body) {
  if (body.size() % sizeof(Spot) != 0 || body.size() > kMaxSpots * sizeof(Spot)) return std::nullopt;
  Spots spots;
  for (; !body.empty(); body = body.subspan(sizeof(Spot))) {
    Spot& spot = spots.emplace_back();
    std::memcpy(&spot, body.data(), sizeof(Spot));
    if (!std::isfinite(spot.u_px + spot.v_px + spot.brightness + spot.area_px)) return std::nullopt;
  }
  return spots;
}

class CameraDriver final : public Driver {
 public:
  CameraDriver(const DriverSetup& setup, const CameraOptions& options, PictureTaker taker)
      : port_{.kind = Port::Kind::tcp, .address = options.port, .origin = setup.config.origin("port")},
        intrinsics_(options.model.intrinsics()),
        taker_(std::move(taker)),
        output_(setup.output),
        clock_({.tick_s = 1e-6, .bits = 32, .least_delay = options.latency}) {
    setup.board.make<estimation::CameraModel>(setup.role, options.model);
    parser_.reserve();
    status_.problem = Note("no picture has come; check the camera's cable, and that it needs no trigger");
  }

  [[nodiscard]] std::vector<Port> ports() const override { return {port_}; }

  void start(Time /*now*/) override {
    parser_.reset();
    clock_.reset();
  }

  void receive(std::size_t /*port*/, Bytes bytes, Time arrived) override {
    if (status_.state == DriverStatus::State::failed || status_.state == DriverStatus::State::closed) return;
    while (const std::optional<Frame> frame = parser_.next(bytes)) {
      if (const std::optional<SpotsHead> head = frame->head<SpotsHead>()) {
        take(*head, frame->payload.subspan(sizeof(SpotsHead)), arrived);
      } else {
        count(frame->head<Damage>().value_or(Damage{.bad_frames = 1}));
      }
    }
    count(parser_.take_damage());
  }

  void update(Time /*now*/) override {}

  void close(Time /*now*/) override {
    if (status_.state != DriverStatus::State::failed) status_.state = DriverStatus::State::closed;
  }

  [[nodiscard]] const DriverStatus& status() const override { return status_; }

 private:
  void count(const Damage& damage) {
    status_.bad_frames += damage.bad_frames;
    status_.skipped_bytes += damage.skipped_bytes;
  }

  void take(const SpotsHead& head, Bytes body, Time arrived) {
    const std::optional<Spots> spots = decode_spots(body);
    if (!spots) return count({.bad_frames = 1});
    if (!fits_calibration(head)) return;

    const Time time = clock_.stamp(head.stamp_us, std::clamp(Time(Duration(head.arrived_ns)), arrived - 1h, arrived));
    const bool was_frozen = std::exchange(frozen_, head.repeated != 0);
    if (frozen_) {
      status_.problem = Note("the camera repeats one picture, noise and all, so it has frozen; plug it in again");
      if (!was_frozen) output_.report(Severity::warning, status_.problem);
      return;
    }
    if (status_.state == DriverStatus::State::starting) {
      status_.identity = Note("camera of {} x {} pixels", head.width, head.height);
    }
    status_.state = DriverStatus::State::ready;
    status_.problem = {};
    status_.last_sample = time;
    status_.latency_sum += arrived - time;
    ++status_.samples;
    taker_(time, head.stamp_us, *spots);
  }

  bool fits_calibration(const SpotsHead& head) {
    if (std::cmp_equal(head.width, intrinsics_.width_px) && std::cmp_equal(head.height, intrinsics_.height_px)) {
      return true;
    }
    status_.state = DriverStatus::State::failed;
    status_.problem = Note("the pictures are {} x {} but the calibration is for {} x {}; calibrate at the size in use",
                           head.width, head.height, intrinsics_.width_px, intrinsics_.height_px);
    return false;
  }

  Port port_;
  estimation::Intrinsics intrinsics_;
  PictureTaker taker_;
  DriverOutput& output_;
  ClockMap clock_;
  FrameParser parser_{sizeof(SpotsHead) + kMaxSpots * sizeof(Spot)};
  bool frozen_ = false;
  DriverStatus status_;
};

}  // namespace

std::unique_ptr<Driver> make_camera_driver(const DriverSetup& setup) {
  auto& stream = setup.stream<SpotsSample>("spots", 16);
  return make_picture_driver(setup, read_camera_options(setup.config),
                             [&stream](Time time, std::uint32_t, const Spots& spots) { stream.push({time, spots}); });
}

std::unique_ptr<Driver> make_picture_driver(const DriverSetup& setup, const CameraOptions& options,
                                            PictureTaker taker) {
  return std::make_unique<CameraDriver>(setup, options, std::move(taker));
}

}  // namespace hil::devices::camera
