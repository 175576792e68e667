#include <cerrno>
#include <cstdio>
#include <system_error>

#include "cli/commands.h"
#include "hil/base/error.h"
#include "hil/base/suggestion.h"
#include "hil/log/export.h"

namespace hil::cli {
namespace {

class LogExport : public Command {
 public:
  std::vector<Argument> arguments() override {
    return {{"LOG", "An MCAP file with ROS 2 messages", &log_, true},
            {"--topic TOPIC", "The topic; hil log info lists them", &options_.topic, true},
            {"--format csv|tum", "csv: a column for every field. tum: t x y z qx qy qz qw", &format_},
            {"--frame NAME", "For tum: the child frame, where the topic has several, as /tf does", &options_.frame}};
  }

  Outcome run(const Context& context) override {
    if (format_ != "csv" && format_ != "tum") {
      throw InputError({"--format"}, "unknown format '" + format_ + "'" + suggestion(format_, {"csv", "tum"}));
    }
    if (format_ == "csv" && !options_.frame.empty()) throw InputError({"--frame"}, "goes only with --format tum");
    options_.table = format_ == "csv" ? ExportOptions::Table::csv : ExportOptions::Table::tum;
    return context.json ? as_json() : print();
  }

 private:
  static constexpr std::size_t kMaxJsonBytes = 256U << 20U;

  Exported export_to(const std::function<void(std::string_view)>& write) const {
    Exported exported = export_topic(log_, options_, write);
    for (const std::string& warning : exported.warnings) warn(warning);
    return exported;
  }

  [[nodiscard]] Outcome as_json() const {
    std::string table;
    const Exported exported = export_to([&](std::string_view text) {
      table += text;
      if (table.size() > kMaxJsonBytes) throw InputError({"--json"}, "the table passes 256 MiB; print it without");
    });
    return {.json = {{"topic", options_.topic},
                     {"format", format_},
                     {"rows", exported.rows},
                     {"table", std::move(table)},
                     {"warnings", exported.warnings}}};
  }

  [[nodiscard]] Outcome print() const {
    const auto check = [](bool written) {
      if (!written) throw std::system_error(errno, std::generic_category(), "cannot write the table");
    };
    try {
      export_to([&](std::string_view text) { check(std::fwrite(text.data(), 1, text.size(), stdout) == text.size()); });
      check(std::fflush(stdout) == 0);
    } catch (const std::system_error& error) {
      if (error.code() != std::errc::broken_pipe) throw;  // A reader such as `head` has seen enough.
    }
    return {};
  }

  std::string log_;
  std::string format_ = "csv";
  ExportOptions options_;
};

}  // namespace

CommandType log_export_command() {
  return {"log export", "Print one topic of a log as a table",
          "hil log export results/hold/run-0001.mcap --topic /estimate/pose --format tum > estimate.tum",
          [] { return std::make_unique<LogExport>(); }};
}

}  // namespace hil::cli
