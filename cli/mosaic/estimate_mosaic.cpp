#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/core.h>

#include "cli/commands.h"
#include "cli/mosaic/known_matches.h"
#include "cli/mosaic/outputs.h"
#include "cli/output_folder.h"
#include "devices/camera/camera_file.h"
#include "estimation/statistics/sample.h"
#include "hil/report/escape.h"
#include "hil/report/wording.h"

namespace hil::cli {
namespace {

using Json = nlohmann::ordered_json;
using LinkKind = estimation::mosaic::LinkSummary::Kind;

/// Names each picture; of a video, each stretch of frames that have one cause.
void name_pictures(const std::map<int, std::string>& causes, const PictureRecording& recording,
                   std::vector<std::string>& lines) {
  const bool video = recording.rate_hz().has_value();
  for (auto first = causes.begin(); first != causes.end();) {
    int last = first->first;
    auto next = std::next(first);
    for (; video && next != causes.end() && next->first == last + 1 && next->second == first->second; ++next) ++last;
    lines.push_back(last > first->first
                        ? fmt::format("each of frames {} to {} {}", first->first, last, first->second)
                        : fmt::format("{}{} {}", video ? "frame " : "", recording.name(last), first->second));
    first = next;
  }
}

/// The pictures that are not in mosaic.png, and why.
std::map<int, std::string> missing_pictures(const MosaicSurvey& survey) {
  std::map<int, std::string> causes = survey.not_placed;
  for (std::size_t piece = 1; piece < survey.pieces.size(); ++piece) {
    for (const auto& placement : survey.pieces[piece].layout.placements) {
      causes[placement.number] =
          fmt::format("does not join the main mosaic, and is in mosaic{}.png", survey.pieces[piece].suffix);
    }
  }
  return causes;
}

Json mosaic_json(const MosaicSurvey& survey, const PictureRecording& recording) {
  const MosaicPiece& main = survey.pieces.front();
  Json json{{"pictures", survey.pictures},
            {"placed", main.layout.placements.size()},
            {"key_frames", main.key_frames()},
            {"links", main.layout.links.size() - main.count(LinkKind::refused)},
            {"crossovers", main.count(LinkKind::crossover)},
            {"links_refused", main.count(LinkKind::refused)},
            {"match_rms_px", main.match_rms_px()},
            {"width_px", main.canvas.width_px},
            {"height_px", main.canvas.height_px},
            {"mosaics", survey.pieces.size()},
            {"not_placed", Json::array()},
            {"warnings", survey.warnings}};
  if (main.metres_per_pixel) json["pixel_m"] = *main.metres_per_pixel;
  for (const auto& [number, cause] : missing_pictures(survey)) {
    json["not_placed"].push_back({{"image", recording.name(number)}, {"reason", cause}});
  }
  return json;
}

std::vector<std::string> mosaic_summary(const MosaicSurvey& survey) {
  const MosaicPiece& main = survey.pieces.front();
  const std::size_t refused = main.count(LinkKind::refused);
  std::vector<std::string> lines{
      fmt::format("Placed {} of {} pictures, with {}", main.layout.placements.size(), survey.pictures,
                  count_of(main.count(LinkKind::crossover), "crossover")),
      fmt::format("The {} between {} fit to {:.2f} px RMS{}.", count_of(main.layout.links.size() - refused, "link"),
                  count_of(main.key_frames(), "key frame"), main.match_rms_px(),
                  refused > 0 ? fmt::format("; {} more did not fit, and were refused", refused) : "")};
  if (const auto pixel_m = main.metres_per_pixel) {
    lines.push_back(fmt::format(
        "The mosaic covers {} by {}, at {} a pixel.", format_quantity("width_m", *pixel_m * main.canvas.width_px),
        format_quantity("height_m", *pixel_m * main.canvas.height_px), format_quantity("pixel_m", pixel_m)));
  }
  return lines;
}

/// Adds the figures to `json`, and gives them as a line.
std::string sum_transfers_up(const std::vector<double>& errors_px, std::size_t known, Json& json) {
  json["truth_matches"] = errors_px.size() / 2;
  if (errors_px.empty()) return "None of the known matches joins two placed pictures.";
  const double rms = estimation::rms_of(errors_px);
  const double median = estimation::median_of(errors_px);
  json["transfer_rms_px"] = rms;
  json["transfer_median_px"] = median;
  return fmt::format(
      "Over {} of {} known matches, the symmetric transfer error is {:.2f} px RMS, with a median of {:.2f}.",
      errors_px.size() / 2, known, rms, median);
}

class EstimateMosaic final : public Command {
 public:
  std::vector<Argument> arguments() override {
    return out_.after(
        {{"IMAGES", "A folder of pictures, taken in the order of their names, or a video", &images_, true},
         {"--camera FILE", "The calibration, from ROS, OpenCV or Kalibr", &camera_},
         {"--camera-name NAME", "Which camera of a Kalibr chain", &camera_name_},
         {"--altitudes FILE", "Metres above the floor, under a header: image,altitude; for a video also t,altitude",
          &altitudes_},
         {"--sigma-altitude-m M", "The noise of an altitude; otherwise 3 % of it", &sigma_altitude_m_},
         {"--megapixels N", "A larger mosaic is scaled down to this size", &megapixels_},
         {"--trim PERCENT", "Paint without this much of each edge, where a caption or the vehicle shows",
          &trim_percent_},
         {"--white-balance", "Take the water's colour out, so that the mean colour is grey", &white_balance_},
         {"--truth FILE", "Known matches to score against: image_a,image_b,xa,ya,xb,yb", &truth_}},
        "Write mosaic.png, placement.csv and report.html here; otherwise in a new folder under results/");
  }

  Outcome run(const Context& /*context*/) override {
    check_options();
    out_.check();
    const std::unique_ptr<PictureRecording> recording = open_picture_recording(images_);
    std::vector<std::string> warnings;
    const MosaicInputs inputs = read_inputs(*recording, warnings);
    const std::vector<KnownMatch> known =
        truth_.empty() ? std::vector<KnownMatch>() : read_known_matches(truth_, *recording);

    const std::filesystem::path folder = out_.create("mosaic");
    MosaicSurvey survey = make_mosaics(inputs, folder);
    survey.warnings.insert(survey.warnings.begin(), warnings.begin(), warnings.end());
    add_warnings(survey, *recording);
    for (const std::string& warning : survey.warnings) warn(printable(warning));
    if (survey.pieces.empty()) {
      throw UndeterminedError(fmt::format("{}: of {}, no two overlap, so there is no mosaic", images_,
                                          count_of(survey.pictures, "picture")));
    }

    Outcome outcome{.json = mosaic_json(survey, *recording)};
    std::vector<std::string> summary = mosaic_summary(survey);
    const std::vector<double> errors_px = transfer_errors_px(known, survey.pieces.front().layout);
    if (!known.empty()) summary.push_back(sum_transfers_up(errors_px, known.size(), outcome.json));
    outcome.json["folder"] = folder.string();
    for (const MosaicPiece& piece : survey.pieces) write_mosaic_tables(folder, piece, *recording);
    remove_further_pieces(folder, survey.pieces.size());
    write_result(folder, outcome.json);
    write_mosaic_report(folder / "report.html", survey, *recording, summary, errors_px);
    for (const std::string& line : summary) outcome.text += fmt::format("{}\n", line);
    outcome.text += fmt::format("Mosaic: {0}/mosaic.png\nReport: {0}/report.html\n", folder.string());
    return outcome;
  }

 private:
  void check_options() const {
    if (megapixels_ < 0.1 || megapixels_ > 500.0) throw InputError({"--megapixels"}, "must be from 0.1 to 500");
    if (trim_percent_ < 0.0 || trim_percent_ > 40.0) throw InputError({"--trim"}, "must be from 0 to 40");
    if (!sigma_altitude_m_) return;
    if (altitudes_.empty()) throw InputError({"--sigma-altitude-m"}, "needs --altitudes");
    if (*sigma_altitude_m_ < 1e-4 || *sigma_altitude_m_ > 100.0) {
      throw InputError({"--sigma-altitude-m"}, "must be from 0.0001 to 100");
    }
  }

  MosaicInputs read_inputs(PictureRecording& recording, std::vector<std::string>& warnings) const {
    MosaicInputs inputs{.recording = recording,
                        .sigma_altitude_m = sigma_altitude_m_,
                        .most_pixels = 1e6 * megapixels_,
                        .blending = {0.01 * trim_percent_, white_balance_}};
    if (!camera_.empty()) inputs.camera = devices::read_camera_file(camera_, camera_name_).intrinsics();
    if (!altitudes_.empty()) inputs.altitudes.emplace(altitudes_, recording, warnings);
    if (inputs.altitudes && !inputs.camera) {
      warnings.emplace_back("without --camera, the altitudes hold the scale steady but give no lengths in metres");
    }
    return inputs;
  }

  void add_warnings(MosaicSurvey& survey, const PictureRecording& recording) const {
    name_pictures(missing_pictures(survey), recording, survey.warnings);
    if (survey.pieces.empty()) return;
    constexpr double kNotableDistortion = 0.08;
    constexpr std::size_t kEnoughToTell = 10;  // In fewer key frames, a mound can pass for a lens.
    const MosaicPiece& main = survey.pieces.front();
    if (main.layout.distortion > kNotableDistortion && main.key_frames() >= kEnoughToTell) {
      survey.warnings.push_back(fmt::format(
          "the lens seems to move the corners by {:.0f} %; a calibration made under water, given with --camera, would "
          "make the mosaic truer",
          100.0 * main.layout.distortion));
    }
    if (main.canvas.resolution < 0.99) {
      survey.warnings.push_back(
          fmt::format("the mosaic has {:.0f} % of the pictures' resolution, to keep within --megapixels {:g} and "
                      "65,000 pixels a side",
                      100.0 * main.canvas.resolution, megapixels_));
    }
  }

  std::string images_;
  std::string camera_;
  std::string camera_name_ = "cam0";
  std::string altitudes_;
  std::string truth_;
  std::optional<double> sigma_altitude_m_;
  double megapixels_ = 64.0;
  double trim_percent_ = 0.0;
  bool white_balance_ = false;
  OutputFolder out_;
};

}  // namespace

CommandType estimate_mosaic_command() {
  return {"estimate mosaic", "Make a mosaic of the floor, and find the path of the camera that looked down on it",
          "hil estimate mosaic dive/ --camera camera.yaml --altitudes altitudes.csv --out results/dive",
          [] { return std::make_unique<EstimateMosaic>(); }};
}

}  // namespace hil::cli
