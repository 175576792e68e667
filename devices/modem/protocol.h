#pragma once

#include <cstdint>
#include <optional>
#include <variant>

#include <Eigen/Core>

#include "hil/base/bounded_vector.h"
#include "hil/base/bytes.h"
#include "hil/base/note.h"

// The modem's sentences, which are framed as in NMEA 0183. docs/devices.md specifies them.

namespace hil::devices::modem {

constexpr int kBaud = 9600;
constexpr unsigned kProtocolVersion = 1;
/// From the '$' to the line feed.
constexpr std::size_t kLongestSentence = 82;
constexpr unsigned kLastAddress = 255;
constexpr unsigned kLongestPeriodMs = 60'000;
constexpr unsigned kFixNumbers = 1000;
constexpr double kLongestRangeM = 20'000.0;

/// $PHILC, to the modem: call this vehicle at this period, or with a period of 0, stop.
struct Call {
  unsigned address = 0;
  unsigned period_ms = 0;

  bool operator==(const Call&) const = default;
};

/// $PHILA: the modem's answer to a Call.
struct Acknowledgement {
  unsigned version = kProtocolVersion;
  Call call;
  BoundedVector<char, 40> name;

  bool operator==(const Acknowledgement&) const = default;
};

/// As at sea: starboard down, bow up, and clockwise from north.
struct MarineAngles {
  double roll_deg = 0.0;
  double pitch_deg = 0.0;
  double heading_deg = 0.0;

  /// Both are world_R_vehicle, with the world's x east and z up, and the vehicle's x forward and z up.
  static MarineAngles of(const Eigen::Matrix3d& attitude);
  [[nodiscard]] Eigen::Matrix3d attitude() const;

  bool operator==(const MarineAngles&) const = default;
};

/// $PHILR: the end of one exchange. Where the other vehicle was not heard, it has neither range nor angles.
struct Fix {
  unsigned address = 0;
  unsigned number = 0;  ///< Counts exchanges, modulo kFixNumbers.
  unsigned age_ms = 0;  ///< From the other vehicle's answer to this sentence's '$'.
  std::optional<double> range_m;
  std::optional<MarineAngles> angles;

  bool operator==(const Fix&) const = default;
};

using Sentence = std::variant<Call, Acknowledgement, Fix>;

/// With its checksum and line end.
Note encode(const Sentence& sentence);

/// Finds sentences in a stream. Those of other kinds are passed over, and count as no damage.
class Parser {
 public:
  struct Found {
    Sentence sentence;
    std::size_t bytes = 0;
  };

  /// Takes bytes from `input`, up to the end of the next good sentence.
  std::optional<Found> next(Bytes& input);
  void clear() { line_.clear(); }

  [[nodiscard]] std::uint64_t bad_frames() const { return bad_frames_; }
  [[nodiscard]] std::uint64_t skipped_bytes() const { return skipped_bytes_; }

 private:
  std::optional<Found> end_line();
  void reject_line();

  BoundedVector<char, kLongestSentence> line_;  // From a '$' on.
  std::uint64_t bad_frames_ = 0;
  std::uint64_t skipped_bytes_ = 0;
};

}  // namespace hil::devices::modem
