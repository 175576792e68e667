#include "cli/trials/home_trial.h"

namespace hil::cli {

TrialFiles home_trial_of(Document rig, const Registry& registry) {
  const Section root = rig.root();
  Document trial = load_trial(registry, named_type(registry.rigs, root, "kind").home_trial(root)).trial;
  return {std::move(trial), std::move(rig)};
}

}  // namespace hil::cli
