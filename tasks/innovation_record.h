#pragma once

#include "estimation/kalman/kalman_filter.h"
#include "hil/log/recorder.h"
#include "hil/log/records.h"
#include "hil/log/topics.h"

namespace hil::tasks {

inline Topic<InnovationRecord> innovation_topic(Recorder& recorder, std::string_view sensor) {
  return recorder.topic<InnovationRecord>(std::string(topics::kInnovationPrefix).append(sensor));
}

/// One update of a filter, as the log holds it.
inline InnovationRecord as_record(Time time, const estimation::Innovation& innovation) {
  InnovationRecord record{
      .time = time, .nis = innovation.nis, .test_ratio = innovation.test_ratio, .fused = innovation.accepted()};
  for (int row = 0; row < innovation.rows; ++row) {
    record.innovation.push_back(innovation.residual[row]);
    record.variance.push_back(innovation.variance[row]);
  }
  return record;
}

}  // namespace hil::tasks
