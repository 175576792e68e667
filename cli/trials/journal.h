#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <optional>

#include "hil/score/campaign_result.h"

namespace hil::cli {

/// A campaign's runs.jsonl: its heading, then a line for each run as it finishes. It is what `--resume` and `hil merge`
/// read. Each line has a checksum, so one that was cut or damaged costs that run alone. Errors are InputErrors.
class Journal {
 public:
  static constexpr std::string_view kName = "runs.jsonl";

  /// Opens the file in `folder`, new or not, and adds `heading`, which stands in place of any earlier one.
  Journal(const std::filesystem::path& folder, const CampaignHeading& heading);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal();

  /// The run then outlives this process. It outlives a power cut at once if it took a second, and otherwise soon after.
  void add(const RunResult& run);

  [[nodiscard]] static bool exists_in(const std::filesystem::path& folder);
  /// Gives each run to `take`, and returns the heading in force: none where the file was cut before it had one.
  static std::optional<CampaignHeading> read(const std::filesystem::path& folder,
                                             const std::function<void(RunResult)>& take);

 private:
  void append(std::string_view text);

  std::filesystem::path path_;
  int descriptor_ = -1;
  std::chrono::steady_clock::time_point synced_;
};

/// The runs that the campaign in `folder` has finished. Throws an InputError unless it is the one that `heading`
/// describes, which may only have more seeds or other criteria for the campaign.
RunTable finished_runs(const std::filesystem::path& folder, const CampaignHeading& heading);

}  // namespace hil::cli
