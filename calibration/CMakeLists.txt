find_library(HIL_ASSIMP assimp REQUIRED)

hil_folder(calibration)
target_link_libraries(hil_calibration PUBLIC hil::hil hil::estimation PRIVATE ${HIL_ASSIMP})
hil_link_opencv(hil_calibration core imgproc features2d calib3d aruco)
