#pragma once

#include <string>
#include <vector>

#include "hil/log/records.h"

namespace hil::cli::compare {

/// Where one of the two trajectories is, as the command line says.
struct TrackSource {
  std::string role;  ///< "truth" or "estimate", with which its options begin.
  std::string path;
  std::string format;
  std::string topic;
  std::string frame;
  std::string times;
};

struct Track {
  std::string name;               ///< The file, and the topic if it is a log.
  std::vector<PoseRecord> poses;  ///< At least one.
};

/// Both in the order of time. The truth has one pose at a time; the estimate may have several.
struct Tracks {
  Track truth;
  Track estimate;
  bool timed = true;  ///< If not, a pose's time is the number of its row, in seconds.
  std::vector<std::string> warnings;
};

/// Throws an InputError that names the file and the cause.
Tracks read_tracks(const TrackSource& truth, const TrackSource& estimate);

}  // namespace hil::cli::compare
