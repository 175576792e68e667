#include <regex>

#include <fmt/core.h>

#include "calibration/camera/lens.h"
#include "cli/commands.h"
#include "cli/output_folder.h"
#include "devices/camera/options.h"
#include "hil/base/progress.h"
#include "hil/files/text_file.h"
#include "hil/log/log_reader.h"
#include "hil/loop/calibrations.h"
#include "hil/loop/trial_files.h"
#include "tasks/mosaic/altitude_gauge.h"

namespace hil::cli {
namespace {

constexpr std::string_view kPictureType = "sensor_msgs/msg/CompressedImage";
constexpr const char* kPictureTable = "pictures.csv";
constexpr const char* kCameraFile = "camera.yaml";

/// By the file's first bytes, since ROS words a message's format in many ways.
std::optional<std::string_view> extension_of(Bytes file) {
  if (as_text(file).starts_with("\x89PNG")) return "png";
  if (as_text(file).starts_with("\xFF\xD8")) return "jpg";
  return std::nullopt;
}

/// Those of a longer log would otherwise end up in the mosaic.
void remove_earlier_pictures(const std::filesystem::path& folder) {
  const std::regex ours(R"(picture-\d{6,}\.(png|jpg))");
  for (const std::filesystem::directory_entry& entry : std::filesystem::directory_iterator(folder)) {
    if (std::regex_match(entry.path().filename().string(), ours)) std::filesystem::remove(entry);
  }
  std::filesystem::remove(folder / kCameraFile);
}

class LogPictures : public Command {
 public:
  std::vector<Argument> arguments() override {
    return out_.after({{"LOG", "An MCAP file with sensor_msgs/CompressedImage messages", &log_, true},
                       {"--topic TOPIC", "The pictures' topic; otherwise the first that has any", &topic_}},
                      "The folder for the pictures");
  }

  Outcome run(const Context& /*context*/) override {
    out_.check();
    LogReader reader(log_);
    save_pictures(reader);
    for (const std::string& warning : reader.warnings()) warn(warning);
    if (unknown_ > 0) warn(fmt::format("{} pictures are neither PNG nor JPEG, and are left out", unknown_));
    if (count_ == 0) {
      throw InputError({log_}, fmt::format("has no pictures{}{}; hil log info lists its topics, and a camera's "
                                           "'log_images_hz' sets how many it logs",
                                           topic_.empty() ? "" : " on ", topic_));
    }
    write_file(folder_ / kPictureTable, table_);
    const std::optional<estimation::Intrinsics> lens = logged_lens(reader);
    if (lens) write_file(folder_ / kCameraFile, calibration::camera_info_yaml(*lens));
    return {.json = {{"topic", topic_},
                     {"pictures", count_},
                     {"folder", folder_.string()},
                     {"warnings", reader.warnings()}},
            .text = fmt::format("Wrote {} pictures of {} to {}, with {}{}\n", count_, topic_, folder_.string(),
                                kPictureTable, lens ? " and camera.yaml" : "")};
  }

 private:
  void save_pictures(LogReader& reader) {
    constexpr double kSureEcho = 0.7;
    tasks::AltitudeGauge gauge(kSureEcho);
    Progress progress("Writing pictures", 0);
    while (const LogMessage* const message = reader.next()) {
      const LogChannel& channel = *message->channel;
      if (channel.topic == "/altimeter/altitude") gauge.add(message->as<AltitudeSample>());
      if (channel.type.name != kPictureType || (!topic_.empty() && channel.topic != topic_)) continue;
      topic_ = channel.topic;
      save(message->as<ImageRecord>(), gauge.distance_m(message->log_time));
      progress.advance();
    }
  }

  void save(const ImageRecord& picture, std::optional<double> altitude_m) {
    const std::optional<std::string_view> extension = extension_of(picture.data);
    if (!extension) {
      ++unknown_;
      return;
    }
    if (folder_.empty()) remove_earlier_pictures(folder_ = out_.create("pictures"));
    const std::string name = fmt::format("picture-{:06}.{}", ++count_, *extension);
    write_file(folder_ / name, as_text(picture.data));
    table_ += fmt::format("{},{:.6f},{}\n", name, to_seconds(picture.time),
                          altitude_m ? fmt::format("{:.3f}", *altitude_m) : "");
  }

  /// What the rig believed of the camera. Another program's log has no rig.
  [[nodiscard]] std::optional<estimation::Intrinsics> logged_lens(const LogReader& reader) const {
    if (!reader.metadata().contains("hil") || !topic_.ends_with("/image")) return std::nullopt;
    TrialFiles files = TrialFiles::from_log(reader, log_);
    const std::string role = topic_.substr(1, topic_.rfind('/') - 1);
    return devices::camera::read_camera_options(calibrated_root(files.rig).section("devices").section(role))
        .model.intrinsics();
  }

  std::string log_;
  std::string topic_;
  OutputFolder out_;
  std::filesystem::path folder_;
  std::string table_ = "image,t,altitude_m\n";
  int count_ = 0;
  int unknown_ = 0;
};

}  // namespace

CommandType log_pictures_command() {
  return {"log pictures", "Write a log's pictures to a folder, with their altitudes and calibration",
          "hil log pictures results/survey/run-0001.mcap --out pictures",
          [] { return std::make_unique<LogPictures>(); }};
}

}  // namespace hil::cli
