find_package(Eigen3 3.4 REQUIRED)
find_package(Boost 1.74 REQUIRED)
find_package(fmt REQUIRED)

hil_folder(estimation)
target_link_libraries(hil_estimation PUBLIC Eigen3::Eigen Boost::headers PRIVATE fmt::fmt)

# Ceres's own CMake target would also link every BLAS that was on the machine which packaged it.
find_library(HIL_CERES ceres REQUIRED)
find_library(HIL_GLOG glog REQUIRED)
target_link_libraries(hil_estimation PRIVATE ${HIL_CERES} ${HIL_GLOG})
hil_link_opencv(hil_estimation core imgproc features2d calib3d)
