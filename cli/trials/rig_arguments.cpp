#include "cli/trials/rig_arguments.h"

namespace hil::cli {

std::vector<Argument> RigArguments::after(std::vector<Argument> arguments) {
  arguments.push_back({"--seed N", "Seed of the simulation's noise", &seed});
  arguments.push_back(
      {"--set KEY=VALUE", "Change a key of the rig (rig.KEY), or of the trial if there is one", &changes});
  arguments.push_back({"--fault DEVICE:KIND[=SIZE]@SECONDS[+DURATION]", "Make an emulated device misbehave", &faults});
  return arguments;
}

void RigArguments::apply_to(TrialFiles& files) const {
  for (const std::string& change : changes) files.set(change);
  files.add_faults(faults);
}

TrialFiles RigArguments::errand(const Registry& registry, const std::string& rig, const std::string& name,
                                const std::string& task) const {
  TrialFiles files{Document(fmt::format("version: 1\nname: {}\ntask: {}\n", name, task), "hil " + name),
                   load_rig(registry, rig)};
  apply_to(files);
  return files;
}

}  // namespace hil::cli
