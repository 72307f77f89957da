cmake_minimum_required(VERSION 3.15)
project(driver_vitals_msgs)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

file(GLOB interfaces CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" *.msg *.srv)
# rosidl takes a type's namespace from its folder, so stage the files under msg/ and srv/.
set(staging "${CMAKE_CURRENT_BINARY_DIR}/interfaces")
foreach(file IN LISTS interfaces)
  string(REGEX REPLACE ".*\\." "" kind "${file}")
  configure_file("${file}" "${staging}/${kind}/${file}" COPYONLY)
  list(APPEND staged "${staging}:${kind}/${file}")
endforeach()
rosidl_generate_interfaces(${PROJECT_NAME} ${staged} DEPENDENCIES std_msgs)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
