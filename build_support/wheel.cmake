# What the wheel adds to the build of msg/: it also stands in for the package driver_vitals.
include("${CMAKE_CURRENT_LIST_DIR}/ros_wheels.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/executables.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/kernels.cmake")
install(FILES "${CMAKE_CURRENT_LIST_DIR}/../src/package.xml" DESTINATION share/driver_vitals)
file(TOUCH "${CMAKE_CURRENT_BINARY_DIR}/driver_vitals")
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/driver_vitals"
  DESTINATION share/ament_index/resource_index/packages)
