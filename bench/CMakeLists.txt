add_library(csym_timing STATIC timing/sampling.c timing/timer.cc compare/protocol.c)
target_include_directories(csym_timing PUBLIC .)
target_link_libraries(csym_timing PUBLIC csym_validation PRIVATE benchmark::benchmark)
target_compile_features(csym_timing PRIVATE cxx_std_17)
csym_strict_arithmetic(csym_timing)

add_library(csym_bench STATIC
  compare/accepted.c compare/cases.c compare/counting.c compare/findings.c compare/outcome.c
  compare/plan.c compare/profile.c compare/rounds.c compare/trial.c compare/worker.c
  machine/blas.c machine/idle.c machine/machine.c machine/origin.c
  run/race.c run/resume.c run/rows.c run/summary.c
  statistics/gate.c statistics/statistics.c)
target_link_libraries(csym_bench PUBLIC csym_timing csym::bench_dependencies)
target_compile_definitions(csym_bench PRIVATE CSYM_LIBRARY_FOLDER="lib/${CMAKE_LIBRARY_ARCHITECTURE}")
csym_strict_arithmetic(csym_bench)
csym_add_program(csym-bench SOURCES cli/csym_bench.c cli/compare_command.c cli/run_command.c
  LIBRARIES csym_bench)

csym_add_helper(csym-worker FOR csym-bench SOURCES compare/csym_worker.c compare/heap.c LIBRARIES csym_timing)
if(CMAKE_C_FLAGS MATCHES -fsanitize)
  target_compile_definitions(csym-worker PRIVATE CSYM_OWN_ALLOCATOR)
endif()
csym_add_helper(csym-counter FOR csym-bench LIBRARIES csym_validation
  SOURCES compare/csym_worker.c compare/counting_clock.c compare/heap.c compare/protocol.c timing/sampling.c)
target_include_directories(csym-counter PRIVATE .)
target_compile_definitions(csym-counter PRIVATE CSYM_OWN_ALLOCATOR)
set_target_properties(csym-worker csym-counter PROPERTIES ENABLE_EXPORTS ON)

if(CSYM_TESTS)
  csym_add_test(gate csym_bench)
  target_compile_definitions(test_gate PRIVATE RECORDINGS="${CMAKE_CURRENT_SOURCE_DIR}/tests")
  csym_add_numerical_test(cases csym_bench csym_internal)
  # A library with chosen faults, for the tests of `compare`.
  add_library(faulty SHARED tests/faulty_library.c)
  target_link_libraries(faulty PRIVATE csym_public csym ${CMAKE_DL_LIBS})
  set_target_properties(faulty PROPERTIES OUTPUT_NAME csym
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/faulty/lib)
  target_link_options(faulty PRIVATE LINKER:--no-as-needed)
endif()
