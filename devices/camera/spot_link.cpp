#include "devices/camera/spot_link.h"

#include <algorithm>
#include <thread>

#include "devices/camera/picture_source.h"
#include "devices/camera/png.h"
#include "hil/base/clock.h"
#include "hil/base/record_ring.h"

namespace hil::devices::camera {
namespace {

/// Stands before the bytes of each record in a ring.
struct RingHead {
  Time time;
  LinkRecord::Kind kind = LinkRecord::Kind::bytes;
};

void push_record(RecordRing& ring, const LinkRecord& record) {
  const RingHead head{record.time, record.kind};
  ring.push({reinterpret_cast<const std::uint8_t*>(&head), sizeof(head)}, record.bytes);
}

std::optional<LinkRecord> pop_record(RecordRing& ring) noexcept {
  const std::optional<Bytes> bytes = ring.pop();
  if (!bytes) return std::nullopt;
  RingHead head;
  std::memcpy(&head, bytes->data(), sizeof(head));
  return LinkRecord{head.time, head.kind, bytes->subspan(sizeof(head))};
}

/// A picture that packs to more is not logged.
std::size_t largest_image_bytes(const CameraOptions& options) {
  const estimation::Intrinsics& in = options.model.intrinsics();
  const std::size_t pixels = options.log_images_hz > 0.0 ? static_cast<std::size_t>(in.width_px) * in.height_px : 0;
  return std::min(pixels + pixels / 16 + 1024, Recorder::kMaxTickBytes / 2);
}

/// The slow side of the link: pictures in, records out.
class SpotFinder final : public PictureSink {
 public:
  SpotFinder(const CameraOptions& options, PictureExaminer examiner, const RealClock* clock, RecordRing& records,
             RecordRing& images)
      : examiner_(std::move(examiner)),
        latency_(options.latency),
        log_images_hz_(options.log_images_hz),
        clock_(clock),
        records_(records),
        images_(images) {}

  void connected(Time time) override { deliver(LinkRecord::Kind::connected, {}, time); }
  void lost(std::string_view cause, Time time) override {
    deliver(LinkRecord::Kind::lost, as_bytes(cause.substr(0, 1000)), time);
  }
  void damaged(const Damage& damage, Time time) override { deliver(LinkRecord::Kind::bytes, encode(damage), time); }

  void picture(const Picture& picture, std::uint32_t stamp_us, Time arrived) override {
    const Spots spots = examiner_(picture, stamp_us);
    const Bytes body(reinterpret_cast<const std::uint8_t*>(spots.data()), spots.size() * sizeof(Spot));
    const SpotsHead head{.arrived_ns = arrived.time_since_epoch().count(),
                         .stamp_us = stamp_us,
                         .width = static_cast<std::uint32_t>(picture.width),
                         .height = static_cast<std::uint32_t>(picture.height),
                         .repeated = repeats(picture, body) ? 1U : 0U};
    deliver(LinkRecord::Kind::bytes, encode(head, body), arrived + kVirtualDetectionTime);

    if (image_due(arrived)) push_record(images_, {.time = arrived - latency_, .bytes = encode_png(picture)});
  }

 private:
  void deliver(LinkRecord::Kind kind, Bytes bytes, Time virtual_time) {
    last_delivery_ = std::max(last_delivery_, clock_ != nullptr ? clock_->now() : virtual_time);
    push_record(records_, {last_delivery_, kind, bytes});
  }

  /// A working sensor's noise never repeats, in the spots or in a few rows. Plain black with no spot has none to show.
  bool repeats(const Picture& picture, Bytes spots) {
    constexpr int kRowsCompared = 8;
    std::uint64_t sum = checksum(spots);
    bool shows_noise = !spots.empty();
    for (int y = 0; y < picture.height; y += 1 + picture.height / kRowsCompared) {
      const Bytes row(picture.row(y), picture.width);
      sum = 3 * sum + checksum(row);
      shows_noise = shows_noise || std::ranges::adjacent_find(row, std::not_equal_to()) != row.end();
    }
    return std::exchange(last_checksum_, sum) == sum && shows_noise;
  }

  bool image_due(Time time) {
    if (log_images_hz_ <= 0.0) return false;
    const auto slot = static_cast<std::int64_t>(to_seconds(time) * log_images_hz_);
    return std::exchange(last_image_slot_, slot) != slot;
  }

  PictureExaminer examiner_;
  Duration latency_;
  double log_images_hz_;
  const RealClock* clock_;
  RecordRing& records_;
  RecordRing& images_;
  Time last_delivery_;
  std::uint64_t last_checksum_ = 0;
  std::int64_t last_image_slot_ = -1;
};

class SpotLink final : public Link {
 public:
  SpotLink(const LinkSetup& setup, const CameraOptions& options, PictureExaminer examiner)
      : source_(is_served(options.port) ? served_source(setup.open_plain(), options.settings)
                                        : captured_source(setup, options)),
        image_topic_(setup.recorder.topic<ImageRecord>("/" + setup.role + "/image", setup.role)),
        images_(3 * largest_image_bytes(options), largest_image_bytes(options)),
        finder_(options, std::move(examiner), setup.clock, records_, images_) {
    if (setup.clock == nullptr) return;
    worker_ = std::jthread([this, &clock = *setup.clock](const std::stop_token& stop) {
      while (!stop.stop_requested()) {
        source_->poll(clock.now(), finder_);
        std::this_thread::sleep_for(1ms);
      }
    });
  }

  void between_ticks(Time now) override {
    if (!worker_.joinable()) source_->poll(now, finder_);
  }

  std::optional<LinkRecord> receive(Time now) noexcept override {
    if (const std::optional<LinkRecord> image = pop_record(images_)) {
      image_topic_.publish({image->time, "png", image->bytes});
    }
    if (!waiting_) waiting_ = pop_record(records_);
    if (!waiting_ || waiting_->time > now) return std::nullopt;
    return std::exchange(waiting_, std::nullopt);
  }

  /// The driver has nothing to say: the source sets the camera up.
  void send(Bytes /*bytes*/, Time /*now*/) noexcept override {}

 private:
  std::unique_ptr<PictureSource> source_;
  Topic<ImageRecord> image_topic_;
  RecordRing records_{std::size_t{1} << 18U, 4096};
  RecordRing images_;
  SpotFinder finder_;
  std::optional<LinkRecord> waiting_;
  std::jthread worker_;  // Last, so that it ends before what it uses.
};

}  // namespace

std::unique_ptr<Link> make_spot_link(const LinkSetup& setup) {
  const CameraOptions options = read_camera_options(setup.config);
  const auto detector = std::make_shared<SpotDetector>(options.detector);
  return make_picture_link(setup, options,
                           [detector](const Picture& picture, std::uint32_t) { return detector->detect(picture); });
}

std::unique_ptr<Link> make_picture_link(const LinkSetup& setup, const CameraOptions& options,
                                        PictureExaminer examiner) {
  return std::make_unique<SpotLink>(setup, options, std::move(examiner));
}

}  // namespace hil::devices::camera
