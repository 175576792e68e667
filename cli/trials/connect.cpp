#include "cli/trials/connect.h"

#include "cli/trials/environments.h"

namespace hil::cli {

bool needs_real_clock(const Testbed& testbed, const CampaignOptions& options) {
  return options.realtime || !testbed.all_emulated();
}

void check_may_connect(Run& run, const CampaignOptions& options) {
  const Testbed& testbed = run.testbed();
  if (options.may_move && testbed.actuator_on_port() && !options.enable_motion) {
    throw InputError({testbed.file().origin().file},
                     "this rig has an actuator on a port; clear the area, and give --enable-motion");
  }
  const auto emulated = std::ranges::find_if(testbed.devices(), &Device::emulated);
  const bool steers = run.procedure().estimator || run.procedure().task_type->steers_by_sensors;
  if (testbed.actuator_on_port() && steers && emulated != testbed.devices().end()) {
    emulated->config().fail(
        {}, fmt::format("'{}' is emulated, so it would not see the real rig move, and the controller would run away; "
                        "give it a port, or remove it",
                        emulated->role()));
  }
}

void connect(Run& run, const CampaignOptions& options, const Run::PortFailure& on_failure) {
  check_may_connect(run, options);
  run.connect(needs_real_clock(run.testbed(), options) ? real_environment(run.simulation())
                                                       : virtual_environment(*run.simulation()),
              on_failure);
}

}  // namespace hil::cli
