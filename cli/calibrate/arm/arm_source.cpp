#include "cli/calibrate/arm/arm_source.h"

#include <fmt/core.h>

namespace hil::cli {

std::vector<Argument> ArmSource::after(std::vector<Argument> arguments) {
  arguments.push_back({"--log FILE", "Use the log of an earlier run on an arm", &log_});
  return out_.after(collector_.after(std::move(arguments)), "Folder for the report and calibration.yaml");
}

bool ArmSource::chosen_over(std::string_view files, bool files_given) const {
  if (static_cast<int>(files_given) + static_cast<int>(on_rig()) + static_cast<int>(!log_.empty()) != 1) {
    throw InputError(fmt::format("give exactly one source of data: {}, or --rig, or --log", files));
  }
  out_.check();
  return !files_given;
}

ArmLog ArmSource::acquire(const Registry& registry, const std::string& trial, const std::vector<std::string>& changes) {
  if (!on_rig()) return read_arm_log(log_);
  if (const std::string kind = collector_.rig_kind(registry); !kind.ends_with("arm")) {
    throw InputError({"--rig"},
                     fmt::format("only an arm can collect these data itself, and this rig is of kind '{}'", kind));
  }
  const std::filesystem::path log = collector_.collect(registry, trial, out_, changes);
  folder_ = log.parent_path();
  return read_arm_log(log);
}

std::optional<std::filesystem::path> ArmSource::folder() {
  if (!folder_ && out_.given()) folder_ = out_.create({});
  return folder_;
}

}  // namespace hil::cli
