#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cli/beacons/beacon_file.h"
#include "devices/camera/spot_detector.h"
#include "estimation/beacons/pose.h"
#include "hil/base/time.h"

namespace hil::cli::beacons {

using estimation::beacons::Range;  // Not the one of hil/config.

/// The lights of one picture.
struct Frame {
  Time time;
  std::vector<Light> lights;
  std::filesystem::path picture;  ///< Empty where only pixels were given.
  bool named_by_user = false;
  std::vector<Light> repeats;  ///< Left out, since one of `lights` has the same id.
};

template <class Reading>
struct Stamped {
  Time time;
  Reading reading;
};

/// What `hil estimate pose` has been given. Each list is in the order of time, and the readers throw an InputError.
struct Recording {
  /// Reads `t,id,u,v`, where `id` may be missing or empty, and `brightness` may follow.
  void read_pixels(const std::string& path);
  /// Pictures are `rate_hz` apart, unless their names are time stamps.
  void read_pictures(const std::string& folder, double rate_hz, const devices::SpotDetectorOptions& options);
  /// Each reading is `like` but for its value.
  void read_ranges(const std::string& path, const Range& like);
  void read_attitudes(const std::string& path, const Attitude& like);

  /// From the first frame.
  [[nodiscard]] double seconds(Time time) const { return to_seconds(time - frames.front().time); }

  estimation::CameraModel camera;
  BeaconFile beacons;
  std::vector<Frame> frames;
  std::vector<Stamped<Range>> ranges;
  std::vector<Stamped<Attitude>> attitudes;
  std::vector<std::string> warnings;
};

}  // namespace hil::cli::beacons
