#include "tasks/survey/survey_plan.h"

#include <cmath>

namespace hil::tasks {

int SurveyArea::lanes() const { return 1 + static_cast<int>(std::ceil(width_m / lane_spacing_m - 1e-9)); }

std::vector<Eigen::Vector2d> SurveyArea::lane_ends() const {
  std::vector<Eigen::Vector2d> ends;
  for (int lane = 0; lane < lanes(); ++lane) {
    const double across_m = width_m * lane / (lanes() - 1);
    const double from_m = lane % 2 == 0 ? 0.0 : length_m;
    ends.push_back(corner * Eigen::Vector2d(from_m, across_m));
    ends.push_back(corner * Eigen::Vector2d(length_m - from_m, across_m));
  }
  return ends;
}

std::vector<Eigen::Vector2d> SurveyArea::crossing_ends() const {
  std::vector<Eigen::Vector2d> ends;
  for (int leg = 1; leg <= crossing_legs; ++leg) {
    const double gone_m = length_m * leg / crossing_legs;
    ends.push_back(corner *
                   Eigen::Vector2d(lanes() % 2 == 0 ? gone_m : length_m - gone_m, leg % 2 == 0 ? width_m : 0.0));
  }
  return ends;
}

}  // namespace hil::tasks
