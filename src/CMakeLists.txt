cmake_minimum_required(VERSION 3.15)
project(driver_vitals NONE)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)

ament_python_install_package(${PROJECT_NAME})
get_filename_component(root "${CMAKE_CURRENT_SOURCE_DIR}/.." REALPATH)
install(DIRECTORY "${root}/config" "${root}/launch" "${root}/models" DESTINATION share/${PROJECT_NAME})
include("${root}/build_support/executables.cmake")
include("${root}/build_support/kernels.cmake")
install(PROGRAMS "${root}/build_support/driver-vitals" DESTINATION bin)

ament_package()
