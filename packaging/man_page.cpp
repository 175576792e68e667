#include <fmt/core.h>

#include "hil/base/version.h"
#include "packaging/describe.h"

namespace hil::packaging {
namespace {

constexpr const char* kOpening = R"(.SH NAME
hil \- hardware-in-the-loop testbed controller
.SH SYNOPSIS
.B hil
.I COMMAND
.RI [ ARGUMENT ...]
.RB [ \-\-json ]
.SH DESCRIPTION
Drives a robot arm or a floating raft through device drivers, runs an estimator in the control loop, carries out a task,
logs ground truth, and gives a pass or fail report.
A device with no port in its rig file is emulated.
No driver has met hardware yet.
.PP
Every command takes
.BR \-\-help .
With
.B \-\-json
it prints one JSON object on standard output, and nothing else.
No command overwrites an earlier result without
.BR \-\-force ,
and an actuator on a port moves only with
.BR \-\-enable\-motion .
.SH COMMANDS
)";

constexpr const char* kClosing = R"(.SH EXIT STATUS
.TP
0
Done; for a trial, passed.
.TP
1
A criterion failed, or the data do not determine the answer.
.TP
2
Bad usage or input. Nothing moved.
.TP
3
Aborted by a device fault, a safety stop or the operator. The log and the report are still written.
.SH ENVIRONMENT
.TP
.B HIL_CONSOLE_TOKEN
The token that the console asks for.
.TP
.B NO_COLOR
Turns colour off.
.SH SEE ALSO
The manual and the examples, in
.I share/doc/hil
under the prefix of the installation.
)";

/// One line of plain text.
std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char letter : text) {
    if (letter == '\\') {
      escaped += "\\e";
    } else if (letter == '\'') {
      escaped += "\\(aq";
    } else if (letter == '-') {
      escaped += "\\-";
    } else {
      escaped += letter == '\n' ? ' ' : letter;
    }
  }
  return escaped;
}

}  // namespace

std::string man_page(const std::vector<cli::CommandType>& commands) {
  std::string page = fmt::format(".TH HIL 1 \"\" \"hil {}\"\n.nh\n.ad l\n{}", program_version(), kOpening);
  for (const cli::CommandType& type : commands) {
    page += fmt::format(".SS hil {}\n{}.\n", roff(type.name), roff(type.summary));
    const std::unique_ptr<cli::Command> command = type.make();
    for (const cli::Argument& argument : command->arguments()) {
      page += fmt::format(".TP\n\\fB{}\\fR\n{}\n", roff(argument.usage), roff(argument.help));
    }
    page += fmt::format(".PP\nExample: {}\n", roff(type.example));
  }
  return page + kClosing;
}

}  // namespace hil::packaging
