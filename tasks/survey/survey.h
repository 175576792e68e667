#pragma once

#include "hil/loop/task.h"

namespace hil::tasks {

constexpr const char* kLanesPhase = "lanes";
/// ValuesRecord, in metres: three sigmas of the position; then, with truth, its error; then that of odometry alone.
constexpr const char* kDriftTopic = "/survey/drift";

TaskType survey_task();

std::unique_ptr<Scorer> make_survey_scorer(const ScorerSetup& setup);
void illustrate_survey(Page& page, const TrialResult& result, const std::filesystem::path& log_path);

}  // namespace hil::tasks
