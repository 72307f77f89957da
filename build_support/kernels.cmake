# Compiles the numeric kernels with the build, so that no start waits for them.
find_package(Python3 REQUIRED COMPONENTS Interpreter)
set(kernels "${CMAKE_CURRENT_BINARY_DIR}/kernels")
file(MAKE_DIRECTORY "${kernels}")
execute_process(
  COMMAND "${Python3_EXECUTABLE}" -c "import numba" RESULT_VARIABLE no_numba OUTPUT_QUIET ERROR_QUIET)
if(no_numba)
  message(WARNING "The libraries of requirements.txt are missing, so the kernels are not compiled. "
    "Install them, then run: driver-vitals compile")
else()
  add_custom_target(compile_kernels ALL
    COMMAND "${Python3_EXECUTABLE}" -B -m driver_vitals compile --portable --out "${kernels}"
    WORKING_DIRECTORY "${CMAKE_CURRENT_LIST_DIR}/../src"
    VERBATIM)
  install(DIRECTORY "${kernels}" DESTINATION lib/driver_vitals)
endif()
