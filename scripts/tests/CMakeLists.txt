# Tests that use the built programs and the installed package as a user would.
find_package(Python3 REQUIRED COMPONENTS Interpreter)
foreach(entry solve:programs others:programs sparse:programs files:programs awkward_files:programs
              sparse_files:programs drop_in:package manual:package
              harness:programs compare:programs results:scripts history:scripts
              guests:scripts counting:scripts layers:scripts released:package package:package)
  string(REPLACE ":" ";" entry ${entry})
  list(GET entry 0 name)
  list(GET entry 1 label)
  add_test(NAME ${name} COMMAND ${Python3_EXECUTABLE} -B -m unittest test_${name}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES LABELS ${label} TIMEOUT 900
                       ENVIRONMENT "CSYM_BUILD=${PROJECT_BINARY_DIR};OMP_WAIT_POLICY=passive")
endforeach()
