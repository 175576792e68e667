#pragma once

#include <nlohmann/json_fwd.hpp>

#include "cli/compare/errors.h"
#include "cli/compare/track.h"
#include "hil/report/page.h"

namespace hil::cli::compare {

/// An estimate set against the truth.
struct Comparison {
  Tracks tracks;
  PairingOptions pairing;
  std::string align_name;
  std::string delta_name;  ///< Such as "1 pose" or "0.5 s".
  std::vector<PosePair> pairs;
  Alignment alignment;
  PoseErrors absolute;
  PoseErrors relative;
  PoseErrors relative_scaled;  ///< Only where the alignment has a scale.
  std::optional<Drift> drift;
};

nlohmann::ordered_json comparison_json(const Comparison& comparison);
std::string comparison_text(const Comparison& comparison);
/// A row for each pair.
std::string errors_csv(const Comparison& comparison);
Page comparison_page(const Comparison& comparison);

}  // namespace hil::cli::compare
