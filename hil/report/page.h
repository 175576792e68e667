#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hil/report/figures.h"

namespace hil {

class Svg;

enum class Tone { plain, good, bad };

struct Cell {
  Cell(std::string words, Tone mark = Tone::plain) : text(std::move(words)), tone(mark) {}
  Cell(const char* words, Tone mark = Tone::plain) : text(words), tone(mark) {}

  std::string text;
  Tone tone;
};

/// Columns of numbers are set flush right.
struct PageTable {
  std::vector<std::string> header;
  std::vector<std::vector<Cell>> rows;
};

struct Fact {
  std::string name;
  std::string value;
};

/// One HTML file that needs no network, built from top to bottom. Every string is plain text, whatever it holds.
/// Tables and figures are numbered as they come. hil/report/units.h formats numbers for it.
///
///   Page page("Wall estimate");
///   Series error;
///   error.add(time_s, error_mm);
///   page.plot("Error against truth.", {.y_label = "Error (mm)", .lines = {{"x", error}}});
///   page.write(folder / "report.html");
class Page {
 public:
  explicit Page(std::string_view title);

  void banner(Tone tone, std::string_view headline, std::string_view detail = {});
  void heading(std::string_view text);
  void paragraph(std::string_view text);
  void warning(std::string_view text);
  void facts(const std::vector<Fact>& facts);
  /// Text set as it is, such as a command.
  void listing(std::string_view text);
  /// A listing that stays folded until its `summary` is clicked.
  void folded(std::string_view summary, std::string_view text);
  void table(std::string_view caption, const PageTable& table);

  void plot(std::string_view caption, const Plot& plot);
  /// One figure of several panels, above one another on the first one's x axis.
  void plots(std::string_view caption, std::span<const Plot> panels);
  void plane(std::string_view caption, const PlanePlot& plot);
  void histogram(std::string_view caption, const Histogram& histogram);

  /// A PNG or JPEG file's bytes, which become part of the page.
  void picture(std::string_view caption, std::span<const std::uint8_t> file);
  /// A figure of the caller's own making; see hil/report/svg.h.
  void drawing(std::string_view caption, const Svg& svg, double height_px);

  [[nodiscard]] std::string html() const;
  /// Throws an InputError that names the cause where it cannot.
  void write(const std::filesystem::path& path) const;

 private:
  void figure(std::string_view caption, std::string_view svg, std::string_view panels_json = {});

  std::string title_;
  std::string body_;
  int figures_ = 0;
  int tables_ = 0;
  bool has_plots_ = false;
};

}  // namespace hil
