#include "cli/wall/scan_file.h"

#include <array>
#include <bit>
#include <cstring>
#include <fstream>
#include <map>

#include <fmt/core.h>

#include "hil/base/error.h"
#include "hil/base/progress.h"
#include "hil/files/text_file.h"
#include "hil/log/cdr_reader.h"
#include "hil/log/log_reader.h"

namespace hil::cli {
namespace {

constexpr std::size_t kMaxCarmenBytes = 1U << 30U;

/// The fields of a sensor_msgs/LaserScan that are used.
struct LaserScanMessage {
  Time stamp;
  /// First angle, last angle, angle step, beam interval, period, least range, greatest range.
  std::array<float, 7> layout{};
  std::vector<float> ranges_m;
};

void decode_cdr(Bytes data, LaserScanMessage& message) {
  CdrReader in(data);
  message.stamp = in.header();
  in.array(message.layout);
  message.ranges_m.resize(in.count(kMaxRecordedBeams));
  in.array(message.ranges_m);
}

/// ROS 1 packs the same fields without padding, after a sequence number.
void decode_ros1(Bytes data, LaserScanMessage& message) {
  static_assert(std::endian::native == std::endian::little);
  const auto take = [&data](void* target, std::size_t size) {
    if (size > data.size()) throw InputError("the message ends too soon");
    if (target != nullptr) std::memcpy(target, data.data(), size);
    data = data.subspan(size);
  };
  std::array<std::uint32_t, 4> header{};  // Sequence number, seconds, nanoseconds, length of the frame's name.
  take(header.data(), sizeof(header));
  message.stamp = Time(std::chrono::seconds(header[1]) + Duration(header[2]));
  take(nullptr, header[3]);
  take(message.layout.data(), sizeof(message.layout));
  std::uint32_t beams = 0;
  take(&beams, sizeof(beams));
  if (beams > kMaxRecordedBeams) throw InputError(fmt::format("it has more than {} beams", kMaxRecordedBeams));
  message.ranges_m.resize(beams);
  take(message.ranges_m.data(), beams * sizeof(float));
}

bool carries_scans(const LogChannel& channel) {
  return (channel.type.name == "sensor_msgs/msg/LaserScan" && channel.encoding == "cdr") ||
         (channel.type.name == "sensor_msgs/LaserScan" && (channel.encoding == "ros1" || channel.encoding == "cdr"));
}

/// A topic, and the number of its scans.
using ScanTopic = std::pair<std::string, std::uint64_t>;

ScanTopic choose_scan_topic(const std::filesystem::path& path, const std::string& wanted) {
  std::map<std::string, std::uint64_t> topics;
  LogReader reader(path);
  while (const LogMessage* message = reader.next()) {
    if (carries_scans(*message->channel)) ++topics[message->channel->topic];
  }
  if (const auto found = topics.find(wanted); found != topics.end()) return *found;
  if (topics.empty()) throw InputError({path.string()}, "there is no sensor_msgs/LaserScan message, of ROS 1 or 2");
  if (wanted.empty() && topics.size() == 1) return *topics.begin();
  std::string names;
  for (const auto& topic : topics) names += (names.empty() ? "" : ", ") + topic.first;
  throw InputError({path.string()}, fmt::format("choose the scans with --topic, from: {}", names));
}

std::vector<std::string> read_mcap_scans(const std::filesystem::path& path, const ScanTopic& chosen,
                                         const ScanVisitor& visit) {
  const std::string& topic = chosen.first;
  Progress progress("Scans", chosen.second);
  LogReader reader(path);
  LaserScanMessage scan;
  std::size_t number = 0;
  while (const LogMessage* message = reader.next()) {
    if (message->channel->topic != topic || !carries_scans(*message->channel)) continue;
    ++number;
    progress.advance();
    try {
      (message->channel->encoding == "cdr" ? decode_cdr : decode_ros1)(message->data, scan);
    } catch (const InputError& error) {
      throw InputError({path.string()}, fmt::format("scan {} on {} cannot be read: {}", number, topic, error.what()));
    }
    const auto [first_angle, last_angle, step, interval, period, min_range, max_range] = scan.layout;
    // Some programs leave the stamp or the beams' timing unset, or give the whole period for the beam interval.
    const bool timed = interval > 0.0F && interval * static_cast<float>(scan.ranges_m.size()) <= 1.0F;
    visit(scan.stamp == Time() ? message->log_time : scan.stamp,
          {0.0, first_angle, step, timed ? interval : 0.0, min_range, max_range, scan.ranges_m});
  }
  return reader.warnings();
}

}  // namespace

bool is_mcap(const std::filesystem::path& path) {
  // A pipe can be read only once.
  if (std::error_code ignored; !is_regular_file(path, ignored)) return false;
  std::array<char, 5> magic{};
  std::ifstream(path, std::ios::binary).read(magic.data(), magic.size());
  return std::string_view(magic.data(), magic.size()) == "\x89MCAP" || path.extension() == ".mcap";
}

std::vector<std::string> read_scans(const std::filesystem::path& path, const std::string& topic,
                                    const ScanVisitor& visit) {
  if (is_mcap(path)) return read_mcap_scans(path, choose_scan_topic(path, topic), visit);
  return parse_carmen(path.string(), read_text_file(path, kMaxCarmenBytes), visit);
}

}  // namespace hil::cli
