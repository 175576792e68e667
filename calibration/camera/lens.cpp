#include "calibration/camera/lens.h"

#include <algorithm>

#include <fmt/core.h>

#include "calibration/poses.h"

namespace hil::calibration {
namespace {

using estimation::Intrinsics;

/// Standard deviations beyond which a lens is of no use: of the focal length, and of the centre in picture widths.
constexpr double kMostFocalDoubt = 0.03;
constexpr double kMostCentreDoubt = 0.05;

int fitted_terms(const Intrinsics& lens) { return is_fisheye(lens) ? 4 : 5; }

/// A rational lens keeps its last three terms, which are never fitted.
std::vector<double> written_terms(const Intrinsics& lens) {
  const auto& terms = lens.distortion;
  const bool rational = terms[5] != 0.0 || terms[6] != 0.0 || terms[7] != 0.0;
  return {terms.begin(), rational ? terms.end() : terms.begin() + fitted_terms(lens)};
}

/// Always with a decimal point, without which YAML 1.1 readers take 1e-05 for text.
std::string camera_info_matrix(std::string_view name, std::size_t rows, const std::vector<double>& values) {
  std::string data;
  for (const double value : values) data += fmt::format("{}{:.10f}", data.empty() ? "" : ", ", value);
  return fmt::format("{}:\n  rows: {}\n  cols: {}\n  data: [{}]\n", name, rows, values.size() / rows, data);
}

}  // namespace

bool is_fisheye(const Intrinsics& lens) { return lens.lens == Intrinsics::Lens::fisheye; }

Eigen::VectorXd lens_parameters(const Intrinsics& lens) {
  Eigen::VectorXd values(kLensTermsFrom + fitted_terms(lens));
  values.head<4>() = Eigen::Vector4d(lens.fx_px, lens.fy_px, lens.cx_px, lens.cy_px);
  std::copy_n(lens.distortion.begin(), fitted_terms(lens), values.begin() + kLensTermsFrom);
  return values;
}

Intrinsics with_parameters(Intrinsics lens, const Eigen::Map<const Eigen::VectorXd>& values) {
  lens.fx_px = values[0];
  lens.fy_px = values[1];
  lens.cx_px = values[2];
  lens.cy_px = values[3];
  std::copy(values.begin() + kLensTermsFrom, values.end(), lens.distortion.begin());
  return lens;
}

Intrinsics with_parameters(const Intrinsics& lens, const Eigen::VectorXd& values) {
  return with_parameters(lens, Eigen::Map<const Eigen::VectorXd>(values.data(), values.size()));
}

Eigen::VectorXd lens_scales(const Intrinsics& lens) {
  Eigen::VectorXd scales = Eigen::VectorXd::Ones(kLensTermsFrom + fitted_terms(lens));
  scales.head<4>().setConstant(0.1 * lens.width_px);
  return scales;
}

bool covers_picture(const Intrinsics& lens) {
  if (!lens_parameters(lens).allFinite() || std::min(lens.fx_px, lens.fy_px) <= 0.0) return false;
  const estimation::CameraModel camera(lens);
  return std::ranges::all_of(std::array{0, 1, 2, 3}, [&](int corner) {
    return camera.unproject({corner % 2 == 0 ? 0 : lens.width_px - 1, corner < 2 ? 0 : lens.height_px - 1}).has_value();
  });
}

void report_lens(const Intrinsics& lens, const Eigen::VectorXd& sigmas, const std::string& remedy,
                 Calibration& calibration) {
  const Eigen::VectorXd values = lens_parameters(lens);
  Eigen::Index index = 0;
  for (const char* key : {"fx", "fy", "cx", "cy"}) {
    calibration.parameters.push_back({key, {values[index]}, {sigmas[index]}});
    ++index;
  }
  const int terms = fitted_terms(lens);
  calibration.parameters.push_back({"distortion", as_list(values.tail(terms)), as_list(sigmas.tail(terms))});

  const bool focal_known = sigmas[0] < kMostFocalDoubt * lens.fx_px && sigmas[1] < kMostFocalDoubt * lens.fy_px;
  const bool centre_known = sigmas.segment<2>(2).maxCoeff() < kMostCentreDoubt * lens.width_px;
  if (!focal_known) calibration.gaps.push_back({"the focal length", remedy});
  if (focal_known && !centre_known) calibration.gaps.push_back({"the principal point", remedy});

  calibration.rig_keys.insert(
      calibration.rig_keys.end(),
      {{"devices.camera.calibration", "~"},
       {"devices.camera.intrinsics",
        fmt::format("{{lens: {}, width_px: {}, height_px: {}, fx_px: {:.9g}, fy_px: {:.9g}, cx_px: {:.9g}, "
                    "cy_px: {:.9g}, distortion: {}}}",
                    is_fisheye(lens) ? "fisheye" : "pinhole", lens.width_px, lens.height_px, lens.fx_px, lens.fy_px,
                    lens.cx_px, lens.cy_px, yaml_list(written_terms(lens)))}});
}

std::string camera_info_yaml(const Intrinsics& lens) {
  const std::vector<double> terms = written_terms(lens);
  const char* const pinhole_model = terms.size() == 5 ? "plumb_bob" : "rational_polynomial";
  return fmt::format(
      "image_width: {}\nimage_height: {}\ncamera_name: camera\n{}distortion_model: {}\n{}{}{}", lens.width_px,
      lens.height_px,
      camera_info_matrix("camera_matrix", 3, {lens.fx_px, 0, lens.cx_px, 0, lens.fy_px, lens.cy_px, 0, 0, 1}),
      is_fisheye(lens) ? "equidistant" : pinhole_model, camera_info_matrix("distortion_coefficients", 1, terms),
      camera_info_matrix("rectification_matrix", 3, {1, 0, 0, 0, 1, 0, 0, 0, 1}),
      camera_info_matrix("projection_matrix", 3,
                         {lens.fx_px, 0, lens.cx_px, 0, 0, lens.fy_px, lens.cy_px, 0, 0, 0, 1, 0}));
}

}  // namespace hil::calibration
