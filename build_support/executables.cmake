# One executable for each node that the package lists.
find_package(Python3 REQUIRED COMPONENTS Interpreter)
execute_process(
  COMMAND "${Python3_EXECUTABLE}" -B -c "from driver_vitals.wiring.nodes import EXECUTABLES; print(';'.join(EXECUTABLES))"
  WORKING_DIRECTORY "${CMAKE_CURRENT_LIST_DIR}/../src"
  OUTPUT_VARIABLE nodes
  OUTPUT_STRIP_TRAILING_WHITESPACE
  COMMAND_ERROR_IS_FATAL ANY)
foreach(node IN LISTS nodes)
  install(PROGRAMS "${CMAKE_CURRENT_LIST_DIR}/node.sh" DESTINATION lib/driver_vitals RENAME ${node})
endforeach()
