#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "cli/beacons/scenario.h"
#include "cli/beacons/statistics.h"
#include "hil/report/page.h"

namespace hil::cli::beacons {

struct SensorMix {
  std::string_view key;
  std::string_view label;
  bool range;
  bool attitude;
};

constexpr std::array kMixes{SensorMix{"vision", "Vision", false, false},
                            SensorMix{"vision_range", "Vision, range", true, false},
                            SensorMix{"vision_attitude", "Vision, attitude", false, true},
                            SensorMix{"vision_range_attitude", "Vision, range, attitude", true, true}};

/// The last is no method: it is linearised at the truth, and so has the least covariance of any that is unbiased.
constexpr std::array<std::string_view, 3> kStudyMethods{"default", "paper", "limit"};

/// The errors of each mix and method, on the same draws. A draw that gives no pose adds none.
using StudyPoint = std::array<std::array<PoseErrors, kStudyMethods.size()>, kMixes.size()>;

struct Sweep {
  std::string key;
  std::string label;
  int paper_figure = 0;
  std::vector<double> values;
  std::vector<StudyPoint> points;
};

struct Study {
  std::uint64_t runs = 0;
  std::uint64_t seed = 0;
  Setting setting;
  StudyPoint at_setting;
  std::vector<Sweep> sweeps;
};

StudyPoint run_point(const Setting& setting, std::uint64_t runs, std::uint64_t seed);
/// Varies in turn the beacons, the pixel noise and the distance of `setting`.
Study run_study(const Setting& setting, std::uint64_t runs, std::uint64_t seed);

/// The figures at the study's setting, and a sentence that says what that is.
PageTable setting_table(const Study& study);
std::string setting_words(const Study& study);
Page study_page(const Study& study);

}  // namespace hil::cli::beacons
