// The whole of hil's command line, with one more device, estimator and task: lab run trial.yaml

#include "cli/builtins.h"
#include "cli/program.h"
#include "lab.h"

int main(int argc, char** argv) {
  hil::Registry registry = hil::cli::builtin_registry();
  registry.devices.push_back(lab::rangefinder());
  registry.estimators.push_back(lab::range_tracker());
  registry.tasks.push_back(lab::approach());
  return hil::cli::run_program(argc, argv, registry, hil::cli::builtin_commands());
}
