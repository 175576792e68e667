#include "estimation/mosaic/blending/blend.h"

#include <algorithm>
#include <cmath>

#include <opencv2/imgproc.hpp>

#include "estimation/mosaic/blending/lighting.h"
#include "estimation/mosaic/blending/seams.h"
#include "estimation/mosaic/registration/opencv_image.h"

namespace hil::estimation::mosaic {
namespace {

/// A picture without the black bars that a frame grabber or a change of format leaves around it.
cv::Rect inside_bars(const cv::Mat& picture) {
  constexpr double kBrightestBar = 24.0;
  constexpr double kBarNoise = 6.0;
  const auto bar_width = [](int side, const auto& line_at) {
    int width = 0;
    for (; 5 * (width + 1) < 2 * side; ++width) {
      double least = 0.0;
      double most = 0.0;
      cv::minMaxIdx(line_at(width).reshape(1), &least, &most);
      if (most > kBrightestBar || most > least + kBarNoise) break;
    }
    return width;
  };
  const int left = bar_width(picture.cols, [&](int i) { return picture.col(i); });
  const int right = bar_width(picture.cols, [&](int i) { return picture.col(picture.cols - 1 - i); });
  const int top = bar_width(picture.rows, [&](int i) { return picture.row(i); });
  const int bottom = bar_width(picture.rows, [&](int i) { return picture.row(picture.rows - 1 - i); });
  return {left, top, picture.cols - left - right, picture.rows - top - bottom};
}

/// A sensor's outermost rows are often false.
cv::Rect trusted_part(const cv::Mat& picture, double trim) {
  const cv::Rect shown = inside_bars(picture);
  const int least = 1 + std::min(shown.width, shown.height) / 128;
  const cv::Point margin(std::max(least, cvFloor(trim * shown.width)), std::max(least, cvFloor(trim * shown.height)));
  return {shown.tl() + margin, shown.br() - margin};
}

cv::Size scaled_size(cv::Size size, double scale) {
  return {std::max(1, cvRound(scale * size.width)), std::max(1, cvRound(scale * size.height))};
}

/// A picture at places that are given as shares of its width and height.
cv::Mat sampled(const cv::Mat& picture, const cv::Mat& shares, int interpolation) {
  cv::Mat places;
  cv::transform(shares, places, cv::Matx23d(picture.cols, 0.0, -0.5, 0.0, picture.rows, -0.5));
  cv::Mat values;
  cv::remap(picture, values, places, cv::noArray(), interpolation, cv::BORDER_REPLICATE);
  return values;
}

/// From reflectance to the tones of the mosaic. With s(x) = 255 x / (1 + x), most of a tone is s(r^contrast), which
/// clips nothing, and the rest is s(r), which keeps the shadows open. It acts on brightness alone: on each channel
/// apart, it would make colours garish.
class ToneCurve {
 public:
  ToneCurve() = default;
  ToneCurve(double contrast, const cv::Scalar& tint)
      : tones_(kEntries), tint_(tint / std::max({tint[0], tint[1], tint[2]})) {
    const auto shoulder = [](double x) { return 255.0 * x / (1.0 + x); };
    for (int entry = 0; entry < kEntries; ++entry) {
      const double r = static_cast<double>(entry) / kPerUnit;
      tones_[entry] =
          static_cast<float>(0.7 * shoulder(kExposure * std::pow(r, contrast)) + 0.3 * shoulder(kExposure * r));
    }
  }

  /// `brightness` is the mean reflectance of the pixel's channels.
  [[nodiscard]] float operator()(int channel, float reflectance, float brightness) const {
    constexpr float kTooDarkForColour = 0.1F;
    const float colour = 1.0F + (reflectance - brightness) / std::max(brightness, kTooDarkForColour);
    return tones_[std::clamp(cvRound(brightness * kPerUnit), 0, kEntries - 1)] * colour *
           static_cast<float>(tint_[channel]);
  }

 private:
  static constexpr int kPerUnit = 1024;
  static constexpr int kEntries = 4 * kPerUnit;
  static constexpr double kExposure = 1.2;

  std::vector<float> tones_;
  cv::Scalar tint_;
};

/// A picture, made ready to be sampled in steps of so many pixels of the mosaic.
struct Pigment {
  const Placement& placement;
  int step_px = 1;
  cv::Rect trusted;
  cv::Mat pixels;  ///< This and the light cover the trusted part.
  cv::Mat light;
};

/// A picture, laid over part of the mosaic.
struct Layer {
  cv::Mat values;        ///< Reflectance: floats about 1.
  cv::Mat1f centrality;  ///< 1 in the middle of the picture, and 0 at its edge and beyond.
};

/// Paints in two bands: the slow one is a weighted mean of all pictures, in cells, and the rest comes from the picture
/// that `Seams` chose.
class Painter {
 public:
  Painter(const Canvas& canvas, const Lighting& lighting, const BlendOptions& options)
      : canvas_(canvas),
        lighting_(lighting),
        options_(options),
        cells_(canvas.width_px / canvas.cell_px, canvas.height_px / canvas.cell_px),
        seams_(cells_),
        slow_sum_(cv::Mat::zeros(cells_, CV_32FC(lighting.channels()))),
        slow_weight_(cv::Mat::zeros(cells_, CV_32F)) {}

  /// The first pass.
  void sketch(const Placement& placement, const cv::Mat& picture) {
    const cv::Rect box = cells_under(placement);
    const Layer layer = layer_of(pigment_of(placement, picture, canvas_.cell_px), box);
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
    curve_ = {widest_contrast(), options_.white_balance ? cv::Scalar::all(1.0) : lighting_.tint()};
  }

  /// The second pass.
  void paint(const Placement& placement, const cv::Mat& picture) {
    const cv::Rect box = cells_under(placement);
    cv::Mat owned;
    cv::GaussianBlur(seams_.cells_of(placement.number, box), owned, {3, 3}, 0.0);
    const cv::Rect part = cv::boundingRect(owned);
    if (part.empty()) return;

    cv::Mat correction = slow_sum_(box) / spread(cv::max(slow_weight_(box), 1e-20)) -
                         slow_band(layer_of(pigment_of(placement, picture, canvas_.cell_px), box));
    correction.setTo(0.0, slow_weight_(box) < 1e-20);

    // In strips, since a large picture takes much room as floats.
    constexpr int kStripRows = 128;
    const Pigment pigment = pigment_of(placement, picture, 1);
    const cv::Rect pixels((box.tl() + part.tl()) * canvas_.cell_px, part.size() * canvas_.cell_px);
    for (int top = pixels.y; top < pixels.br().y; top += kStripRows) {
      const cv::Rect strip = cv::Rect(pixels.x, top, pixels.width, kStripRows) & pixels;
      const Layer layer = layer_of(pigment, strip);
      cv::Mat coat = in_pixels(owned, box, strip);
      coat.setTo(0, layer.centrality == 0.0);
      apply(layer.values + in_pixels(correction, box, strip), coat, strip.tl());
    }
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

  /// Values that cover the cells of `box`, over some of its pixels.
  [[nodiscard]] cv::Mat in_pixels(const cv::Mat& cells, cv::Rect box, cv::Rect pixels) const {
    const double step = 1.0 / canvas_.cell_px;
    const cv::Matx23d cells_T_pixels(step, 0.0, (pixels.x + 0.5) * step - 0.5 - box.x,  //
                                     0.0, step, (pixels.y + 0.5) * step - 0.5 - box.y);
    cv::Mat fine;
    cv::warpAffine(cells, fine, cells_T_pixels, pixels.size(), cv::INTER_LINEAR | cv::WARP_INVERSE_MAP,
                   cv::BORDER_REPLICATE);
    return fine;
  }

  [[nodiscard]] Pigment pigment_of(const Placement& placement, const cv::Mat& picture, int step_px) const {
    const cv::Rect trusted = trusted_part(picture, options_.trim);
    cv::Mat pixels = picture(trusted);
    // Sampling a picture much finer than the steps would alias, so that is shrunk first.
    const double scale = ground_pixel(placement) * canvas_.pixels_per_unit / step_px;
    if (scale < 0.75)
      cv::resize(picture(trusted), pixels, scaled_size(trusted.size(), scale), 0.0, 0.0, cv::INTER_AREA);
    return {placement, step_px, trusted, with_channels(pixels, lighting_.channels()),
            lighting_.light_on(picture(trusted))};
  }

  /// `box` is in the pigment's steps.
  [[nodiscard]] Layer layer_of(const Pigment& pigment, cv::Rect box) const {
    const auto& [placement, step_px, trusted, pixels, light] = pigment;
    const CameraModel camera(placement.intrinsics);
    const Eigen::Matrix3d view_T_mosaic = canvas_.mosaic_T_view(placement).inverse();
    cv::Mat2f shares(box.size(), cv::Vec2f());
    Layer layer{.centrality = cv::Mat1f(box.size(), 0.0F)};
    for (int y = 0; y < box.height; ++y) {
      for (int x = 0; x < box.width; ++x) {
        const Eigen::Vector3d ray =
            view_T_mosaic * Eigen::Vector3d((box.x + x + 0.5) * step_px - 0.5, (box.y + y + 0.5) * step_px - 0.5, 1.0);
        const std::optional<Eigen::Vector2d> pixel = camera.project(ray);
        if (!pixel) continue;
        const double u = (pixel->x() + 0.5 - trusted.x) / trusted.width;
        const double v = (pixel->y() + 0.5 - trusted.y) / trusted.height;
        shares(y, x) = {static_cast<float>(std::clamp(u, 0.0, 1.0)), static_cast<float>(std::clamp(v, 0.0, 1.0))};
        if (std::min({u, v, 1.0 - u, 1.0 - v}) <= 0.0 || !placement.field.contains(ray.hnormalized())) continue;
        layer.centrality(y, x) = static_cast<float>(16.0 * u * (1.0 - u) * v * (1.0 - v));
      }
    }
    sampled(pixels, shares, step_px == 1 ? cv::INTER_CUBIC : cv::INTER_LINEAR)
        .convertTo(layer.values, CV_32F, 1.0, Lighting::kBlackLevel);
    cv::divide(layer.values, sampled(light, shares, cv::INTER_LINEAR), layer.values);
    return layer;
  }

  [[nodiscard]] cv::Mat slow_band(const Layer& layer) const {
    // Wider than relief shifts things between pictures.
    const double sigma = 0.035 * canvas_.picture_side_px / canvas_.cell_px;
    cv::Mat inside;
    cv::Mat(layer.centrality > 0.0).convertTo(inside, CV_32F, 1.0 / 255.0, 1e-3);
    return blurred(layer.values.mul(spread(inside)), sigma) / spread(blurred(inside, sigma));
  }

  /// One for the whole mosaic: as much as its darkest and brightest parts allow.
  [[nodiscard]] double widest_contrast() const {
    constexpr double kNatural = 2.5;
    std::vector<float> shown;
    const cv::Mat1f brightness = seams_.brightness();
    std::copy_if(brightness.begin(), brightness.end(), std::back_inserter(shown), [](float b) { return b > 0.0F; });
    if (shown.empty()) return kNatural;
    const cv::Mat values(shown, false);
    return std::clamp(4.4 / std::log(quantile_of(values, 0.99) / quantile_of(values, 0.01) + 1e-3), kNatural, 5.5);
  }

  /// A running mean, weighted by `coat`.
  void apply(const cv::Mat& reflectance, const cv::Mat1b& coat, cv::Point corner) {
    const int channels = image_.channels;
    const cv::Mat1f brightness = brightness_of(reflectance);
    for (int y = 0; y < coat.rows; ++y) {
      std::uint8_t* row = &image_.pixels[(static_cast<std::size_t>(corner.y + y) * image_.width + corner.x) * channels];
      const auto* values = reflectance.ptr<float>(y);
      for (int x = 0; x < coat.cols; ++x) {
        if (coat(y, x) == 0) continue;
        std::uint8_t& before = coats_(corner.y + y, corner.x + x);
        const float share = static_cast<float>(coat(y, x)) / static_cast<float>(before + coat(y, x));
        before = cv::saturate_cast<std::uint8_t>(before + coat(y, x));
        for (int i = x * channels; i < (x + 1) * channels; ++i) {
          row[i] = cv::saturate_cast<std::uint8_t>(
              std::lerp(static_cast<float>(row[i]), curve_(i - x * channels, values[i], brightness(y, x)), share));
        }
      }
    }
  }

  const Canvas& canvas_;
  const Lighting& lighting_;
  BlendOptions options_;
  cv::Size cells_;
  Seams seams_;
  cv::Mat slow_sum_;
  cv::Mat slow_weight_;
  ToneCurve curve_;
  Image image_;
  cv::Mat1b coats_;  ///< The weight that each pixel has had so far.
};

}  // namespace

Image blend(std::span<const Placement> placements, const Canvas& canvas, const PictureReader& read,
            const StepObserver& observe, const BlendOptions& options) {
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
  pass("Measuring the light", 1 + keys.size() / kEnoughForLighting,
       [&](const Placement&, const cv::Mat& picture) { lighting.learn(picture(trusted_part(picture, options.trim))); });
  lighting.settle();
  Painter painter(canvas, lighting, options);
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
