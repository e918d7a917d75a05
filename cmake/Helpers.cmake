# For code that reads, builds or measures: a user's flags must not change its arithmetic.
function(csym_strict_arithmetic target)
  target_compile_options(${target} PRIVATE -fno-fast-math -ffp-contract=off)
  target_link_options(${target} PRIVATE -fno-fast-math)
endfunction()

function(csym_add_program name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name} ${ARG_SOURCES})
  target_link_libraries(${name} PRIVATE ${ARG_LIBRARIES})
  csym_strict_arithmetic(${name})
  install(TARGETS ${name})
endfunction()

# A cmocka test, from tests/test_<name>.c.
function(csym_add_test name)
  find_library(CSYM_CMOCKA_LIBRARY cmocka REQUIRED)
  add_executable(test_${name} tests/test_${name}.c)
  target_include_directories(test_${name} PRIVATE ${PROJECT_SOURCE_DIR}/solver) # tests/helpers.h
  target_link_libraries(test_${name} PRIVATE ${ARGN} ${CSYM_CMOCKA_LIBRARY})
  set_target_properties(test_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  csym_strict_arithmetic(test_${name})
  add_test(NAME ${name} COMMAND test_${name})
  set_tests_properties(${name} PROPERTIES TIMEOUT 900 LABELS unit ENVIRONMENT OMP_WAIT_POLICY=passive)
endfunction()
