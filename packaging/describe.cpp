// Run by the build: hil_describe MAN_PAGE COMPLETION_SCRIPT

#include "packaging/describe.h"

#include <fstream>

#include "cli/builtins.h"

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const std::vector<hil::cli::CommandType> commands = hil::cli::builtin_commands();
  std::ofstream man_page(argv[1]);
  std::ofstream completion(argv[2]);
  man_page << hil::packaging::man_page(commands) << std::flush;
  completion << hil::packaging::completion_script(commands, hil::cli::builtin_registry()) << std::flush;
  return man_page && completion ? 0 : 1;
}
