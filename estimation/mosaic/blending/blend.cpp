#include "estimation/mosaic/blending/blend.h"

#include <algorithm>
#include <cmath>

#include <opencv2/imgproc.hpp>

#include "estimation/mosaic/blending/lighting.h"
#include "estimation/mosaic/blending/seams.h"
#include "estimation/mosaic/registration/opencv_image.h"

namespace hil::estimation::mosaic {
namespace {

/// A sensor's outermost rows are often false.
cv::Rect trusted_part(int width, int height) {
  const int margin = 1 + std::min(width, height) / 128;
  return {margin, margin, width - 2 * margin, height - 2 * margin};
}

cv::Size scaled_size(cv::Size size, double scale) {
  return {std::max(1, cvRound(scale * size.width)), std::max(1, cvRound(scale * size.height))};
}

/// A picture, laid over part of the mosaic.
struct Layer {
  cv::Mat values;
  cv::Mat1f centrality;  ///< 1 in the middle of the picture, and 0 at its edge and beyond.
};

/// Paints in two bands: the slow one is a weighted mean of all pictures, in cells, and the rest comes from the picture
/// that `Seams` chose.
class Painter {
 public:
  Painter(const Canvas& canvas, const Lighting& lighting)
      : canvas_(canvas),
        lighting_(lighting),
        cells_(canvas.width_px / canvas.cell_px, canvas.height_px / canvas.cell_px),
        seams_(cells_),
        slow_sum_(cv::Mat::zeros(cells_, CV_32FC(lighting.channels()))),
        slow_weight_(cv::Mat::zeros(cells_, CV_32F)) {}

  /// The first pass.
  void sketch(const Placement& placement, const cv::Mat& picture) {
    const cv::Rect box = cells_under(placement);
    const Layer layer = layer_of(placement, picture, box, canvas_.cell_px);
    const cv::Mat weight = layer.centrality.mul(layer.centrality);
    slow_sum_(box) += slow_band(layer).mul(spread(weight));
    slow_weight_(box) += weight;
    // A picture from lower down is sharper, and has less water in it.
    const double sharpness = canvas_.resolution / (ground_pixel(placement) * canvas_.pixels_per_unit);
    seams_.offer(placement.number, box, brightness_of(layer.values), layer.centrality * std::pow(sharpness, 2));
  }

  void prime() {
    image_ = {canvas_.width_px, canvas_.height_px, lighting_.channels(), {}};
    image_.pixels.resize(static_cast<std::size_t>(image_.width) * image_.height * image_.channels);
    coats_ = cv::Mat1b::zeros(image_.height, image_.width);
    choose_contrast();
  }

  /// The second pass.
  void paint(const Placement& placement, const cv::Mat& picture) {
    const cv::Rect box = cells_under(placement);
    cv::Mat owned;
    cv::GaussianBlur(seams_.cells_of(placement.number, box), owned, {3, 3}, 0.0);
    const cv::Rect part = cv::boundingRect(owned);
    if (part.empty()) return;

    cv::Mat correction = slow_sum_(box) / spread(cv::max(slow_weight_(box), 1e-20)) -
                         slow_band(layer_of(placement, picture, box, canvas_.cell_px));
    correction.setTo(0.0, slow_weight_(box) < 1e-20);
    const cv::Rect pixels((box.tl() + part.tl()) * canvas_.cell_px, part.size() * canvas_.cell_px);
    const Layer layer = layer_of(placement, picture, pixels, 1);
    cv::Mat1b coat;
    cv::resize(owned(part), coat, pixels.size());
    coat.setTo(0, layer.centrality == 0.0);
    cv::Mat fine_correction;
    cv::resize(correction(part), fine_correction, pixels.size());
    apply(toned(layer.values + fine_correction), coat, pixels.tl());
  }

  Image take() { return std::move(image_); }

 private:
  [[nodiscard]] cv::Mat spread(const cv::Mat& plane) const { return with_channels(plane, lighting_.channels()); }

  [[nodiscard]] cv::Rect cells_under(const Placement& placement) const {
    const Eigen::AlignedBox2d footprint = footprint_of(placement);
    const Eigen::Vector2d low = canvas_.pixel(footprint.min()) / canvas_.cell_px;
    const Eigen::Vector2d high = canvas_.pixel(footprint.max()) / canvas_.cell_px;
    return cv::Rect(cv::Point(cvFloor(low.x()) - 2, cvFloor(low.y()) - 2),
                    cv::Point(cvCeil(high.x()) + 2, cvCeil(high.y()) + 2)) &
           cv::Rect({}, cells_);
  }

  /// `box` is in steps of `step_px` pixels of the mosaic.
  [[nodiscard]] Layer layer_of(const Placement& placement, const cv::Mat& picture, cv::Rect box, int step_px) const {
    const cv::Rect trusted = trusted_part(picture.cols, picture.rows);
    // Sampling a picture much finer than the steps would alias, so that is shrunk first.
    const double scale = ground_pixel(placement) * canvas_.pixels_per_unit / step_px;
    const cv::Size size = scaled_size(trusted.size(), scale < 0.75 ? scale : 1.0);

    const CameraModel camera(placement.intrinsics);
    const Eigen::Matrix3d view_T_mosaic = canvas_.mosaic_T_view(placement).inverse();
    cv::Mat2f sources(box.size(), cv::Vec2f());
    Layer layer{.centrality = cv::Mat1f(box.size(), 0.0F)};
    for (int y = 0; y < box.height; ++y) {
      for (int x = 0; x < box.width; ++x) {
        const Eigen::Vector3d ray =
            view_T_mosaic * Eigen::Vector3d((box.x + x + 0.5) * step_px - 0.5, (box.y + y + 0.5) * step_px - 0.5, 1.0);
        const std::optional<Eigen::Vector2d> pixel = camera.project(ray);
        if (!pixel) continue;
        const double u = (pixel->x() + 0.5 - trusted.x) / trusted.width;
        const double v = (pixel->y() + 0.5 - trusted.y) / trusted.height;
        sources(y, x) = {static_cast<float>(std::clamp(u, 0.0, 1.0) * size.width - 0.5),
                         static_cast<float>(std::clamp(v, 0.0, 1.0) * size.height - 0.5)};
        if (std::min({u, v, 1.0 - u, 1.0 - v}) <= 0.0 || !placement.field.contains(ray.hnormalized())) continue;
        layer.centrality(y, x) = static_cast<float>(16.0 * u * (1.0 - u) * v * (1.0 - v));
      }
    }
    cv::remap(lighting_.reflectance(picture(trusted), size), layer.values, sources, cv::noArray(),
              step_px == 1 ? cv::INTER_CUBIC : cv::INTER_LINEAR, cv::BORDER_REPLICATE);
    return layer;
  }

  [[nodiscard]] cv::Mat slow_band(const Layer& layer) const {
    // Wider than relief shifts things between pictures.
    const double sigma = 0.035 * canvas_.picture_side_px / canvas_.cell_px;
    cv::Mat inside;
    cv::Mat(layer.centrality > 0.0).convertTo(inside, CV_32F, 1.0 / 255.0, 1e-3);
    return blurred(layer.values.mul(spread(inside)), sigma) / spread(blurred(inside, sigma));
  }

  /// One curve for the whole mosaic, as steep as its darkest and brightest parts allow.
  void choose_contrast() {
    std::vector<float> shown;
    const cv::Mat1f brightness = seams_.brightness();
    std::copy_if(brightness.begin(), brightness.end(), std::back_inserter(shown), [](float b) { return b > 0.0F; });
    if (shown.empty()) return;
    const cv::Mat values(shown, false);
    contrast_ = std::clamp(3.6 / std::log(quantile_of(values, 0.99) / quantile_of(values, 0.01) + 1e-3), 2.0, 4.5);
  }

  /// 255 r^c / (1 + r^c), which clips neither shadow nor highlight. With c = 2 it keeps the contrast of middle greys.
  [[nodiscard]] cv::Mat toned(const cv::Mat& reflectance) const {
    cv::Mat raised = cv::max(reflectance.reshape(1), 1e-3);
    cv::pow(raised, contrast_, raised);
    cv::Mat tones = cv::Mat(raised / (raised + 1.0)).reshape(reflectance.channels());
    cv::multiply(tones, lighting_.tint() * 255.0, tones);
    return tones;
  }

  /// A running mean, weighted by `coat`.
  void apply(const cv::Mat& tones, const cv::Mat1b& coat, cv::Point corner) {
    const int channels = image_.channels;
    for (int y = 0; y < coat.rows; ++y) {
      std::uint8_t* row = &image_.pixels[(static_cast<std::size_t>(corner.y + y) * image_.width + corner.x) * channels];
      const auto* tone = tones.ptr<float>(y);
      for (int x = 0; x < coat.cols; ++x) {
        if (coat(y, x) == 0) continue;
        std::uint8_t& before = coats_(corner.y + y, corner.x + x);
        const float share = static_cast<float>(coat(y, x)) / static_cast<float>(before + coat(y, x));
        before = cv::saturate_cast<std::uint8_t>(before + coat(y, x));
        for (int i = x * channels; i < (x + 1) * channels; ++i) {
          row[i] = cv::saturate_cast<std::uint8_t>(std::lerp(static_cast<float>(row[i]), tone[i], share));
        }
      }
    }
  }

  const Canvas& canvas_;
  const Lighting& lighting_;
  cv::Size cells_;
  Seams seams_;
  cv::Mat slow_sum_;
  cv::Mat slow_weight_;
  double contrast_ = 2.0;
  Image image_;
  cv::Mat1b coats_;  ///< The weight that each pixel has had so far.
};

}  // namespace

Image blend(std::span<const Placement> placements, const Canvas& canvas, const PictureReader& read,
            const StepObserver& observe) {
  constexpr std::size_t kEnoughForLighting = 100;
  std::vector<const Placement*> keys;
  for (const Placement& placement : placements) {
    if (placement.fix) keys.push_back(&placement);
  }
  const auto pass = [&](std::string_view stage, std::size_t stride, const auto& use) {
    for (std::size_t index = 0; index < keys.size(); index += stride) {
      const Image image = read(keys[index]->number);
      use(*keys[index], view_of(image));
      observe(stage, (keys.size() + stride - 1) / stride);
    }
  };

  Lighting lighting;
  pass("Measuring the light", 1 + keys.size() / kEnoughForLighting, [&](const Placement&, const cv::Mat& picture) {
    lighting.learn(picture(trusted_part(picture.cols, picture.rows)));
  });
  lighting.settle();
  Painter painter(canvas, lighting);
  pass("Choosing seams", 1, [&](const Placement& key, const cv::Mat& picture) { painter.sketch(key, picture); });
  painter.prime();
  pass("Blending", 1, [&](const Placement& key, const cv::Mat& picture) { painter.paint(key, picture); });
  return painter.take();
}

Image shrunk_to(const Image& image, int side_px) {
  const cv::Mat whole = view_of(image);
  const double scale = std::min(1.0, static_cast<double>(side_px) / std::max(image.width, image.height));
  cv::Mat small;
  cv::resize(whole, small, scaled_size(whole.size(), scale), 0.0, 0.0, cv::INTER_AREA);
  return {small.cols, small.rows, image.channels, {small.datastart, small.dataend}};
}

}  // namespace hil::estimation::mosaic
