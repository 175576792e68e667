#include "cli/mosaic/survey.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "cli/mosaic/keypoint_file.h"
#include "devices/camera/picture_file.h"
#include "estimation/mosaic/layout/sequence.h"
#include "hil/base/error.h"
#include "hil/base/progress.h"
#include "hil/files/text_file.h"

namespace hil::cli {
namespace {

namespace mosaic = estimation::mosaic;

/// The calibration for a picture, which may be a scaled copy of those that it was made from.
std::optional<estimation::Intrinsics> intrinsics_for(const estimation::Image& image, estimation::Intrinsics lens) {
  const double across = lens.width_px > 0 ? static_cast<double>(image.width) / lens.width_px : 1.0;
  const double down = lens.height_px > 0 ? static_cast<double>(image.height) / lens.height_px : 1.0;
  lens.width_px = image.width;
  lens.height_px = image.height;
  lens.fx_px *= across;
  lens.skew_px *= across;
  lens.fy_px *= down;
  lens.cx_px = (lens.cx_px + 0.5) * across - 0.5;
  lens.cy_px = (lens.cy_px + 0.5) * down - 0.5;
  const bool centre_inside = estimation::CameraModel(lens).in_picture({lens.cx_px, lens.cy_px});
  return std::abs(across / down - 1.0) < 0.01 && centre_inside ? std::optional(lens) : std::nullopt;
}

class MosaicMaker {
 public:
  MosaicMaker(const MosaicInputs& inputs, const std::filesystem::path& folder)
      : inputs_(inputs), recording_(inputs.recording), folder_(folder), store_(folder), linker_(store_) {}

  MosaicSurvey run() {
    mosaic::Web web = read_all();
    if (inputs_.altitudes && !web.pictures.empty() && !has_altitudes(web)) {
      throw InputError({"--altitudes"}, "no row is for a picture in use; a video's times count from its first frame");
    }
    join_parts(web, linker_, observer_);
    for (mosaic::Web& part : split(std::move(web))) {
      const mosaic::KeyPicture& first = part.pictures.front();
      if (part.pictures.size() == 1 && first.followers.empty()) {
        survey_.not_placed[first.number] = "overlaps no other picture";
      } else {
        add_piece(std::move(part));
      }
    }
    return std::move(survey_);
  }

 private:
  static bool has_altitudes(const mosaic::Web& web) {
    return std::ranges::any_of(web.pictures, [](const mosaic::KeyPicture& key) { return key.altitude.has_value(); });
  }

  void show_step(std::string_view stage, std::size_t total) {
    if (stage != stage_) progress_.emplace(stage_ = stage, total);
    progress_->advance();
  }

  mosaic::Web read_all() {
    using Kind = mosaic::Sequence::Kind;
    mosaic::Sequence sequence(linker_, recording_.rate_hz() ? Kind::video : Kind::stills);
    for (int& number = survey_.pictures;; ++number) {
      std::optional<estimation::Image> image;
      try {
        image = recording_.read(number);
        if (!image) break;
      } catch (const InputError& error) {
        // Its message begins with the file's path.
        const std::string message = error.what();
        const std::string lead = recording_.name(number) + ": ";
        survey_.not_placed[number] = message.substr(message.find(lead) + lead.size());
      }
      if (image) offer(sequence, number, std::move(*image));
      show_step("Registering", recording_.size());
    }
    if (misfits_ > 0 && misfits_ == survey_.pictures) {
      throw InputError({"--camera"}, fmt::format("{} {}", recording_.name(0), survey_.not_placed[0]));
    }
    // The count that a video gives is often an estimate.
    if (survey_.pictures < 0.98 * recording_.size() - 2) {
      survey_.warnings.push_back(fmt::format("the video ends after {} of its {} frames, and may be damaged",
                                             survey_.pictures, recording_.size()));
    }
    return sequence.finish();
  }

  void offer(mosaic::Sequence& sequence, int number, estimation::Image image) {
    const std::optional<estimation::Intrinsics> intrinsics =
        inputs_.camera ? intrinsics_for(image, *inputs_.camera)
                       : mosaic::nominal_camera(image.width, image.height).intrinsics();
    if (!intrinsics) {
      ++misfits_;
      survey_.not_placed[number] =
          fmt::format("has {} x {} pixels, which the calibration is not for", image.width, image.height);
      return;
    }
    if (inputs_.camera && intrinsics->fx_px != inputs_.camera->fx_px && !std::exchange(scaled_, true)) {
      survey_.warnings.push_back(fmt::format("the calibration is for {} x {} pixels, and is scaled to {} x {}",
                                             inputs_.camera->width_px, inputs_.camera->height_px, image.width,
                                             image.height));
    }
    std::optional<mosaic::Altitude> altitude;
    if (const auto altitude_m = inputs_.altitudes ? inputs_.altitudes->altitude_m(number) : std::nullopt) {
      altitude = {*altitude_m, inputs_.sigma_altitude_m.value_or(0.03 * *altitude_m)};
    }
    if (!sequence.add({number, std::move(image), *intrinsics, altitude})) survey_.not_placed[number] = "is blank";
  }

  estimation::Image read_again(const mosaic::Placement& placement) {
    std::optional<estimation::Image> image = recording_.read(placement.number);
    if (!image || image->width != placement.intrinsics.width_px || image->height != placement.intrinsics.height_px) {
      throw InputError({recording_.name(placement.number)}, "has changed since it was first read");
    }
    return std::move(*image);
  }

  void add_piece(mosaic::Web web) {
    constexpr int kPreviewSidePx = 1600;
    MosaicPiece piece{.suffix = survey_.pieces.empty() ? "" : fmt::format("-{}", survey_.pieces.size() + 1)};
    const bool in_metres = inputs_.camera && has_altitudes(web);
    piece.layout = lay_out(std::move(web), linker_, observer_);
    piece.canvas = plan_canvas(piece.layout.placements, inputs_.most_pixels);
    if (in_metres) piece.metres_per_pixel = 1.0 / piece.canvas.pixels_per_unit;

    const auto read = [&](int number) { return read_again(*piece.layout.find(number)); };
    const estimation::Image image = blend(piece.layout.placements, piece.canvas, read, observer_, inputs_.blending);
    const std::vector<std::uint8_t> file = devices::encode_picture(image, devices::PictureFormat::png);
    write_file(folder_ / fmt::format("mosaic{}.png", piece.suffix),
               {reinterpret_cast<const char*>(file.data()), file.size()});
    piece.preview = devices::encode_picture(mosaic::shrunk_to(image, kPreviewSidePx), devices::PictureFormat::jpeg);
    survey_.pieces.push_back(std::move(piece));
  }

  const MosaicInputs& inputs_;
  PictureRecording& recording_;
  std::filesystem::path folder_;
  KeypointFile store_;
  mosaic::Linker linker_;
  MosaicSurvey survey_;
  int misfits_ = 0;
  bool scaled_ = false;
  std::string stage_;
  std::optional<Progress> progress_;
  mosaic::StepObserver observer_ = [this](std::string_view stage, std::size_t total) { show_step(stage, total); };
};

}  // namespace

std::size_t MosaicPiece::count(mosaic::LinkSummary::Kind kind) const {
  return std::ranges::count(layout.links, kind, &mosaic::LinkSummary::kind);
}

std::size_t MosaicPiece::key_frames() const {
  return std::ranges::count_if(layout.placements, [](const mosaic::Placement& p) { return p.fix.has_value(); });
}

double MosaicPiece::match_rms_px() const {
  double sum = 0.0;
  double matches = 0.0;
  for (const mosaic::LinkSummary& link : layout.links) {
    if (link.kind == mosaic::LinkSummary::Kind::refused) continue;
    sum += link.matches * link.rms_px * link.rms_px;
    matches += link.matches;
  }
  return std::sqrt(sum / std::max(matches, 1.0));
}

MosaicSurvey make_mosaics(const MosaicInputs& inputs, const std::filesystem::path& folder) {
  return MosaicMaker(inputs, folder).run();
}

}  // namespace hil::cli
