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

# A program that only other programs start. It loads no library that it does not call.
set(CSYM_HELPER_FOLDER libexec/csym)
function(csym_add_helper name)
  cmake_parse_arguments(ARG "" "FOR" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name} ${ARG_SOURCES})
  target_link_libraries(${name} PRIVATE ${ARG_LIBRARIES} ${CMAKE_DL_LIBS})
  target_link_options(${name} PRIVATE LINKER:--as-needed)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${CSYM_HELPER_FOLDER})
  csym_strict_arithmetic(${name})
  add_dependencies(${ARG_FOR} ${name})
  install(TARGETS ${name} DESTINATION ${CMAKE_INSTALL_BINDIR}/../${CSYM_HELPER_FOLDER})
endfunction()

function(csym_add_test_program name source)
  add_executable(${name} ${source})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/solver) # tests/helpers.h
  find_library(CSYM_CMOCKA_LIBRARY cmocka REQUIRED)
  target_link_libraries(${name} PRIVATE ${ARGN} csym_rig ${CSYM_CMOCKA_LIBRARY})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  # cmocka 1 lacks the assertions that cmocka 2 recommends.
  target_compile_options(${name} PRIVATE -Wno-deprecated-declarations)
  csym_strict_arithmetic(${name})
endfunction()

# A cmocka test, from tests/test_<name>.c.
function(csym_add_test name)
  csym_add_test_program(test_${name} tests/test_${name}.c ${ARGN})
  add_test(NAME ${name} COMMAND test_${name})
  set_tests_properties(${name} PROPERTIES TIMEOUT 900 LABELS unit ENVIRONMENT OMP_WAIT_POLICY=passive)
endfunction()

# Runs a command on each kernel width, with a seed of its own. <SEED> in the command stands for it.
# Further arguments are the tests' properties.
function(csym_test_each_width name command)
  set(seed 0)
  foreach(width avx2 baseline avx512)
    math(EXPR seed "${seed} + 1")
    string(REPLACE <SEED> ${seed} words "${command}")
    add_test(NAME ${name}.${width} COMMAND ${words})
    set_tests_properties(${name}.${width} PROPERTIES TIMEOUT 1800 LABELS "unit;${width}" ${ARGN}
      ENVIRONMENT "OMP_WAIT_POLICY=passive;CSYM_TEST_KERNELS=${width};CSYM_TEST_SEED=${seed}")
  endforeach()
endfunction()

# A cmocka test whose results depend on rounding.
function(csym_add_numerical_test name)
  csym_add_test_program(test_${name} tests/test_${name}.c ${ARGN})
  csym_test_each_width(${name} test_${name})
endfunction()

# A library that the programs need for one file format. Without it, they refuse such files by name.
function(csym_add_format name library header format package)
  option(CSYM_${name} "Read ${format}, if ${package} is there" ON)
  find_library(CSYM_${name}_LIBRARY ${library})
  find_path(CSYM_${name}_INCLUDE_DIR ${header})
  if(CSYM_${name} AND CSYM_${name}_LIBRARY AND CSYM_${name}_INCLUDE_DIR)
    target_include_directories(csym_support SYSTEM PRIVATE ${CSYM_${name}_INCLUDE_DIR})
    target_link_libraries(csym_support PUBLIC ${CSYM_${name}_LIBRARY})
    target_compile_definitions(csym_support PUBLIC CSYM_HAS_${name}=1)
  else()
    message(STATUS "The programs will not read ${format}, which needs ${package}")
    target_compile_definitions(csym_support PUBLIC CSYM_HAS_${name}=0)
  endif()
endfunction()
