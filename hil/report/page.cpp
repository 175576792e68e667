#include "hil/report/page.h"

#include <algorithm>

#include <fmt/core.h>

#include "hil/base/embedded_file.h"
#include "hil/base/version.h"
#include "hil/files/text_file.h"
#include "hil/report/drawing.h"
#include "hil/report/escape.h"
#include "hil/report/picture_url.h"
#include "hil/report/svg.h"

namespace hil {

std::span<const EmbeddedFile> page_assets();

namespace {

std::string_view asset(std::string_view name) {
  const std::string_view text = find_file(page_assets(), name)->contents;
  // A browser's tools would go looking for the source map.
  return text.substr(0, text.find("//# sourceMappingURL"));
}

std::string_view tone_class(Tone tone) {
  if (tone == Tone::plain) return "plain";
  return tone == Tone::good ? "good" : "bad";
}

/// What follows a cell's first line is set beneath it, in small print.
std::string with_remark(std::string_view text) {
  const std::size_t end = text.find('\n');
  if (end == std::string_view::npos) return escape_markup(text);
  return fmt::format("{}<small>{}</small>", escape_markup(text.substr(0, end)), escape_markup(text.substr(end + 1)));
}

bool reads_as_number(std::string_view text) {
  constexpr std::size_t kLongest = 24;
  const std::size_t first = text.find_first_not_of("+-<>=≤≥±− ");
  return first < text.size() && text.size() <= kLongest && text[first] >= '0' && text[first] <= '9';
}

/// Whether at least half of the column's filled cells are numbers. The rest are words such as "not measured".
bool holds_numbers(const PageTable& table, std::size_t column) {
  int numbers = 0;
  int filled = 0;
  for (const std::vector<Cell>& row : table.rows) {
    if (column >= row.size() || row[column].text.empty()) continue;
    ++filled;
    if (reads_as_number(row[column].text)) ++numbers;
  }
  return numbers > 0 && 2 * numbers >= filled;
}

}  // namespace

Page::Page(std::string_view title) : title_(escape_markup(title)) {}

void Page::banner(Tone tone, std::string_view headline, std::string_view detail) {
  body_ += fmt::format("<div class=\"banner {}\"><strong>{}</strong> <span>{}</span></div>\n", tone_class(tone),
                       escape_markup(headline), escape_markup(detail));
}

void Page::heading(std::string_view text) { body_ += fmt::format("<h2>{}</h2>\n", escape_markup(text)); }

void Page::paragraph(std::string_view text) { body_ += fmt::format("<p>{}</p>\n", escape_markup(text)); }

void Page::warning(std::string_view text) {
  body_ += fmt::format("<p class=\"warning\"><strong>Warning.</strong> {}</p>\n", escape_markup(text));
}

void Page::facts(const std::vector<Fact>& facts) {
  body_ += "<dl>";
  for (const auto& [name, value] : facts) {
    body_ += fmt::format("<dt>{}</dt><dd>{}</dd>", escape_markup(name), escape_markup(value));
  }
  body_ += "</dl>\n";
}

void Page::listing(std::string_view text) { body_ += fmt::format("<pre>\n{}</pre>\n", escape_markup(text)); }

void Page::folded(std::string_view summary, std::string_view text) {
  body_ += fmt::format("<details><summary>{}</summary>", escape_markup(summary));
  listing(text);
  body_ += "</details>\n";
}

void Page::table(std::string_view caption, const PageTable& table) {
  body_ += fmt::format("<div class=\"table\"><table><caption><b>Table {}.</b> {}</caption>\n<thead><tr>", ++tables_,
                       escape_markup(caption));
  std::vector<std::string_view> alignment;
  for (const std::string& name : table.header) {
    alignment.emplace_back(holds_numbers(table, alignment.size()) ? "number" : "words");
    body_ += fmt::format(R"(<th class="{}">{}</th>)", alignment.back(), escape_markup(name));
  }
  body_ += "</tr></thead><tbody>\n";
  for (const std::vector<Cell>& row : table.rows) {
    body_ += "<tr>";
    for (std::size_t i = 0; i < row.size(); ++i) {
      body_ += fmt::format(R"(<td class="{} {}">{}</td>)", i < alignment.size() ? alignment[i] : "words",
                           tone_class(row[i].tone), with_remark(row[i].text));
    }
    body_ += "</tr>\n";
  }
  body_ += "</tbody></table></div>\n";
}

void Page::plot(std::string_view caption, const Plot& plot) { plots(caption, {&plot, 1}); }

void Page::plots(std::string_view caption, std::span<const Plot> panels) {
  if (panels.empty()) return;
  has_plots_ = true;
  figure(caption, draw_plots(panels), plots_as_json(panels));
}

void Page::plane(std::string_view caption, const PlanePlot& plot) { figure(caption, draw_plane(plot)); }

void Page::histogram(std::string_view caption, const Histogram& histogram) {
  figure(caption, draw_histogram(histogram));
}

void Page::picture(std::string_view caption, std::span<const std::uint8_t> file) {
  figure(caption, fmt::format(R"(<img alt="{}" src="{}">)", escape_markup(caption), picture_url(file)));
}

void Page::drawing(std::string_view caption, const Svg& svg, double height_px) {
  figure(caption, svg.finish(height_px));
}

void Page::figure(std::string_view caption, std::string_view svg, std::string_view panels_json) {
  body_ += fmt::format(R"(<figure id="figure-{}")", ++figures_);
  if (!panels_json.empty()) body_ += fmt::format(R"( data-panels="{}")", escape_markup(panels_json));
  body_ += fmt::format("><div class=\"drawing\">{}</div>\n<figcaption><b>Figure {}.</b> {}</figcaption></figure>\n",
                       svg, figures_, escape_markup(caption));
}

std::string Page::html() const {
  return fmt::format(fmt::runtime(asset("page.html")), fmt::arg("title", title_), fmt::arg("style", asset("page.css")),
                     fmt::arg("body", body_), fmt::arg("version", program_version()),
                     fmt::arg("dygraphs", has_plots_ ? asset("dygraph.min.js") : ""),
                     fmt::arg("script", asset("page.js")));
}

void Page::write(const std::filesystem::path& path) const { write_file(path, html()); }

}  // namespace hil
