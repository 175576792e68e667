#include <map>
#include <set>

#include <fmt/format.h>

#include "hil/loop/trial_files.h"
#include "packaging/describe.h"

namespace hil::packaging {
namespace {

constexpr const char* kScript =
    R"sh(# Completion for hil. In zsh: autoload bashcompinit && bashcompinit, then source this file.
_hil() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} before=${{COMP_WORDS[COMP_CWORD-1]}} options='--help' words=''
  local trials='{}'
  local rigs='{}'
  case "${{COMP_WORDS[*]:1:COMP_CWORD-1}} " in
{}  esac
  if [[ $word == -* ]]; then
    words=$options
  elif [[ $before == --rig ]]; then
    words=$rigs
  elif [[ $before == -* ]]; then
    words=''
  fi
  # Where none of these fits, the shell offers files.
  COMPREPLY=($(compgen -W "$words" -- "$word"))
}}
complete -o default -F _hil hil
)sh";

std::string case_of(const cli::CommandType& type) {
  std::string options = "--help --json";
  std::string_view words;
  const std::unique_ptr<cli::Command> command = type.make();
  for (const cli::Argument& argument : command->arguments()) {
    if (argument.usage.starts_with("-")) options.append(" ").append(argument.usage, 0, argument.usage.find(' '));
    if (argument.usage == "TRIAL") words = "$trials";
    if (argument.usage == "RIG") words = "$rigs";
  }
  return fmt::format("    '{} '*) options='{}' words={} ;;\n", type.name, options, words);
}

}  // namespace

std::string completion_script(const std::vector<cli::CommandType>& commands, const Registry& registry) {
  std::map<std::string, std::set<std::string>> members;  // Of each group, and under "" of the program.
  std::string cases;
  for (const cli::CommandType& type : commands) {
    const std::size_t space = type.name.find(' ');
    members[""].insert(type.name.substr(0, space));
    if (space != std::string::npos) members[type.name.substr(0, space)].insert(type.name.substr(space + 1));
    cases += case_of(type);
  }
  for (const auto& [group, names] : members) {
    cases += fmt::format("    '{} ') words='{}' ;;\n", group, fmt::join(names, " "));
  }
  return fmt::format(kScript, fmt::join(shipped_names(registry.shipped_trials), " "),
                     fmt::join(shipped_names(registry.shipped_rigs), " "), cases);
}

}  // namespace hil::packaging
