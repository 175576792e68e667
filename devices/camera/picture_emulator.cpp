#include "devices/camera/picture_emulator.h"

#include <algorithm>

namespace hil::devices::camera {
namespace {

constexpr Duration kCameraLineDelay = 1ms;
constexpr double kOwnExposureS = 0.002;
constexpr double kGainThatDoubles = 32.0;
constexpr std::size_t kPixelsAt = kFrameHeaderBytes + sizeof(PictureHead);
constexpr double kCameraClockJumpS = 1.0;  // For a fault that gives no size.

class CameraEmulator final : public Emulator {
 public:
  CameraEmulator(const EmulatorSetup& setup, const CameraOptions& options, const estimation::CameraModel& model,
                 const ImagerMaker& make_imager)
      : faults_(setup.faults),
        period_(from_seconds(1.0 / options.rate_hz)),
        latency_(setup.config.duration("latency_s", options.latency, {0.0, 1.0})),
        clock_rate_(1.0 + 1e-6 * setup.config.number("clock_error_ppm", 50.0, {-1e4, 1e4})),
        random_(setup.seed, setup.role),
        head_{.width = static_cast<std::uint16_t>(model.intrinsics().width_px),
              .height = static_cast<std::uint16_t>(model.intrinsics().height_px)},
        frame_(kPixelsAt + std::size_t{head_.width} * head_.height),
        clock_start_s_(random_.uniform(0.0, 4000.0)),
        next_exposure_(from_seconds(random_.uniform(0.0, to_seconds(period_)))),
        imager_(make_imager(model, random_)) {
    apply(options.settings);
  }

  [[nodiscard]] LineModel line(std::size_t /*port*/) const override { return {.delay = kCameraLineDelay}; }

  [[nodiscard]] bool can_show(FaultKind kind) const override {
    return kind == FaultKind::frozen || kind == FaultKind::clock_jump || imager_->can_show(kind);
  }

  void receive(std::size_t /*port*/, Bytes bytes, Time /*now*/, EmulatorOutput& /*output*/) override {
    while (const std::optional<Frame> frame = parser_.next(bytes)) {
      if (const std::optional<Settings> settings = frame->head<Settings>()) apply(*settings);
    }
  }

  void advance(Time now, EmulatorOutput& output) override {
    for (; next_exposure_ <= now; next_exposure_ += period_) take_picture(next_exposure_, output);
  }

  void connection_changed(std::size_t /*port*/, bool /*connected*/, Time /*now*/) override { parser_.reset(); }

  /// It is powered through its cable.
  void replugged(Time now) override {
    clock_start_s_ = -to_seconds(now);
    next_exposure_ = now + period_;
    apply({});
  }

 private:
  void apply(const Settings& settings) {
    const bool in_range = settings.exposure_s <= 1.0 && settings.gain <= 1e5;
    if (settings == head_.settings || !in_range) return;
    head_.settings = settings;
    const double exposure_s = settings.exposure_s < 0.0 ? kOwnExposureS : settings.exposure_s;
    imager_->set_sensitivity(exposure_s / kOwnExposureS * (1.0 + std::max(settings.gain, 0.0) / kGainThatDoubles));
  }

  void take_picture(Time time, EmulatorOutput& output) {
    if (!rendered_ || !faults_.active(FaultKind::frozen, time)) {
      imager_->render(time, std::span(frame_).subspan(kPixelsAt));
      rendered_ = true;
    }
    const double clock_s = clock_start_s_ + clock_rate_ * to_seconds(time) +
                           faults_.size(FaultKind::clock_jump, time, kCameraClockJumpS).value_or(0.0);
    head_.stamp_us = static_cast<std::uint32_t>(std::llround(clock_s * 1e6));
    seal(head_, frame_);
    output.send(0, frame_, time + std::max(latency_ - kCameraLineDelay, Duration{}));
  }

  FaultPlan faults_;
  Duration period_;
  Duration latency_;
  double clock_rate_;
  Random random_;
  FrameParser parser_{sizeof(Settings)};
  PictureHead head_;
  std::vector<std::uint8_t> frame_;
  bool rendered_ = false;
  double clock_start_s_;
  Time next_exposure_;  // Its middle.
  std::unique_ptr<Imager> imager_;
};

}  // namespace

std::unique_ptr<Emulator> make_picture_emulator(const EmulatorSetup& setup, const CameraOptions& options,
                                                const ImagerMaker& make_imager) {
  const estimation::CameraModel model = read_calibration(setup.config).value_or(options.model);
  return std::make_unique<CameraEmulator>(setup, options, model, make_imager);
}

}  // namespace hil::devices::camera
