#include "cli/program.h"

#include <csignal>
#include <cstdio>
#include <iostream>
#include <list>
#include <map>

#include <CLI/CLI.hpp>
#include <fmt/core.h>
#include <unistd.h>

#include "hil/base/error.h"
#include "hil/base/suggestion.h"
#include "hil/base/terminal.h"
#include "hil/base/version.h"

namespace hil::cli {
namespace {

struct Choice {
  CLI::App* parser;
  std::unique_ptr<Command> command;
};

/// CLI11 by itself wraps -1 around, reads 010 as octal, and takes "nan" for a number.
CLI::Validator plain_number(bool whole) {
  const auto check = [whole](std::string& text) -> std::string {
    if (!whole) {
      double value = 0.0;
      return CLI::detail::lexical_cast(text, value) && std::isfinite(value) ? "" : "'" + text + "' is not a number";
    }
    if (text.empty() || text.size() > 18 || text.find_first_not_of("0123456789") != std::string::npos) {
      return "'" + text + "' is not a whole number from 0 up, of at most 18 digits";
    }
    text = std::to_string(std::stoull(text));
    return "";
  };
  return {check, ""};
}

template <class T>
CLI::Option* bind(CLI::App& parser, const std::string& name, const std::string& help, T& target) {
  if constexpr (std::is_same_v<T, bool>) {
    return parser.add_flag(name, target, help);
  } else if constexpr (std::is_same_v<T, std::vector<std::string>>) {
    return parser.add_option(name, target, help)->allow_extra_args(!name.starts_with("-"));
  } else if constexpr (std::is_same_v<T, std::string>) {
    return parser.add_option(name, target, help)->capture_default_str();
  } else if constexpr (std::is_arithmetic_v<T>) {
    return parser.add_option(name, target, help)->capture_default_str()->transform(plain_number(std::is_integral_v<T>));
  } else {
    using Value = typename T::value_type;
    return parser.add_option_function<Value>(
                     name, [&target](const Value& value) { target = value; }, help)
        ->transform(plain_number(std::is_integral_v<Value>));
  }
}

void declare(CLI::App& parser, const Argument& argument) {
  const std::size_t space = argument.usage.find(' ');
  const std::string name = argument.usage.substr(0, space);
  CLI::Option* option =
      std::visit([&](auto* target) { return bind(parser, name, argument.help, *target); }, argument.target);
  option->type_name(space == std::string::npos ? "" : argument.usage.substr(space + 1));
  if (argument.required) option->required()->default_str("");
}

CLI::App& parent_of(CLI::App& program, const CommandType& type) {
  static const std::map<std::string, std::string> groups{
      {"estimate", "Run an estimator on recorded files"},
      {"study", "Repeat a paper's simulation"},
      {"calibrate", "Calibrate from files, or from data that it collects on a rig"},
      {"log", "Look into a log"}};
  const std::size_t space = type.name.find(' ');
  if (space == std::string::npos) return program;
  const std::string group = type.name.substr(0, space);
  const auto existing = program.get_subcommands([&](CLI::App* app) { return app->get_name() == group; });
  if (!existing.empty()) return *existing.front();
  return *program.add_subcommand(group, groups.contains(group) ? groups.at(group) : "")
              ->footer("Example:\n  " + type.example);
}

/// Refuses a command line that stops at a group, or goes on with a word that is no command.
void require_command(CLI::App& program) {
  CLI::App* group = &program;
  while (!group->get_subcommands().empty()) group = group->get_subcommands().front();
  std::vector<std::string> names;
  for (const CLI::App* app : group->get_subcommands({})) names.push_back(app->get_name());
  if (names.empty()) return;
  const std::vector<std::string> rest = group->remaining();
  if (rest.empty()) throw InputError("a command is needed: " + listed(names));
  throw InputError(fmt::format("unknown command '{}'{}", rest.front(), suggestion(rest.front(), names)));
}

Outcome error_outcome(ExitCode code, std::string message) {
  std::ranges::replace(message, '\n', ' ');
  print_line("hil: " + message);
  return {.code = code, .json = {{"error", message}}};
}

/// On a terminal, the verdict that begins a line.
std::string with_verdicts_coloured(std::string text) {
  constexpr std::array<std::pair<std::string_view, Ink>, 3> kVerdicts{
      {{"PASS", Ink::green}, {"FAIL", Ink::red}, {"ABORTED", Ink::red}}};
  for (const auto& [word, ink] : kVerdicts) {
    const std::size_t at = fmt::format("\n{}", text).find(fmt::format("\n{}:", word));
    if (at != std::string::npos) text.replace(at, word.size(), coloured(word, ink, STDOUT_FILENO));
  }
  return text;
}

Outcome parse_and_run(int argc, const char* const* argv, const Context& context,
                      const std::vector<CommandType>& types) {
  CLI::App program("Hardware-in-the-loop testbed controller", "hil");
  program.set_version_flag("--version", "hil " + std::string(program_version()));
  program.footer("Example:\n  hil run station-keeping");
  program.require_subcommand(0, 1);
  std::list<Choice> choices;
  for (const CommandType& type : types) {
    CLI::App* parser = parent_of(program, type).add_subcommand(type.name.substr(type.name.find(' ') + 1), type.summary);
    parser->footer("Example:\n  " + type.example);
    const Choice& choice = choices.emplace_back(Choice{parser, type.make()});
    for (const Argument& argument : choice.command->arguments()) declare(*parser, argument);
    parser->add_flag("--json")->description("Print one JSON object on standard output, and nothing else");
  }

  try {
    program.parse(argc, argv);
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    program.exit(request, text);
    return {.json = {{"help", text.str()}}, .text = text.str()};
  } catch (const CLI::ParseError& error) {
    require_command(program);
    throw InputError(std::string(error.what()) + " (see --help)");
  }
  require_command(program);
  return std::ranges::find_if(choices, [](const Choice& choice) { return choice.parser->parsed(); })
      ->command->run(context);
}

}  // namespace

void warn(std::string_view text) {
  print_line(fmt::format("hil: {}: {}", coloured("warning", Ink::yellow, STDERR_FILENO), text));
}

int run_program(int argc, const char* const* argv, const Registry& registry, const std::vector<CommandType>& commands) {
  // A closed socket or a file-size limit must come back as an error, not end the process with the rig in motion.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);

  const Context context{.registry = registry,
                        .json = std::any_of(argv, argv + argc, [](std::string_view word) { return word == "--json"; })};
  Outcome outcome;
  try {
    outcome = parse_and_run(argc, argv, context, commands);
  } catch (const UndeterminedError& error) {
    outcome = error_outcome(ExitCode::failed, error.what());
  } catch (const DeviceError& error) {
    outcome = error_outcome(ExitCode::aborted, error.what());
  } catch (const std::exception& error) {
    outcome = error_outcome(ExitCode::bad_input, error.what());
  }
  if (context.json && outcome.write_json) {
    outcome.write_json([](std::string_view part) { std::cout << part; });
  } else if (context.json) {
    std::cout << outcome.json.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) << '\n';
  } else {
    std::cout << with_verdicts_coloured(outcome.text);
  }
  if (!std::cout.flush() && outcome.code == ExitCode::done) {
    outcome = error_outcome(ExitCode::bad_input, "cannot write to standard output");
  }
  return static_cast<int>(outcome.code);
}

}  // namespace hil::cli
