#include <fmt/core.h>

#include "cli/commands.h"
#include "hil/base/error.h"
#include "hil/log/recover.h"

namespace hil::cli {
namespace {

class LogRecover : public Command {
 public:
  std::vector<Argument> arguments() override {
    return {{"LOG", "A cut or damaged MCAP file; it is left as it is", &log_, true},
            {"--out NEW", "The file to write", &out_, true},
            {"--force", "Replace NEW if it exists", &force_}};
  }

  Outcome run(const Context& /*context*/) override {
    if (out_.empty()) throw InputError({"--out"}, "needs the name of a file");
    if (std::error_code error; !force_ && std::filesystem::is_regular_file(out_, error)) {
      throw InputError({out_}, "exists already; name a new file, or add --force to replace it");
    }
    const Recovered recovered = recover_log(log_, out_);
    for (const std::string& warning : recovered.warnings) warn(warning);
    return {.json = {{"messages", recovered.messages},
                     {"lost_bytes", recovered.lost_bytes},
                     {"warnings", recovered.warnings}},
            .text = fmt::format("Wrote {} messages to {}; {} bytes of {} could not be used\n", recovered.messages, out_,
                                recovered.lost_bytes, log_)};
  }

 private:
  std::string log_;
  std::string out_;
  bool force_ = false;
};

}  // namespace

CommandType log_recover_command() {
  return {"log recover", "Write what is left of a cut or damaged log as a whole one",
          "hil log recover results/hold/run-0001.mcap --out recovered.mcap",
          [] { return std::make_unique<LogRecover>(); }};
}

}  // namespace hil::cli
