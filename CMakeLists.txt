cmake_minimum_required(VERSION 3.21)
project(csym VERSION 1.3.0 LANGUAGES C
        DESCRIPTION "Eigensolver for complex symmetric matrices")

option(CSYM_PROGRAMS "Build csym-solve" ${PROJECT_IS_TOP_LEVEL})
option(CSYM_HARNESS "Build csym-validate and csym-bench, if their packages are there" ${PROJECT_IS_TOP_LEVEL})
option(CSYM_PYTHON "Build for the Python package, as pip does" OFF)
option(CSYM_MPI "Build libcsym_mpi and its programs, on MPI and ScaLAPACK" OFF)
set(CSYM_MEX "" CACHE STRING "Build csym_eig and csym_eigs for this host: octave or matlab")
option(CSYM_TESTS "Build the tests, and insist on every package" OFF)
option(CSYM_FUZZ "With the tests and clang, build the readers' fuzzer" OFF)
option(CSYM_WERROR "Treat warnings as errors" OFF)

# Release's -O3 would come after a level in the user's own flags, and override it.
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES
   AND NOT CMAKE_C_FLAGS MATCHES "(^| )-O")
  set(CMAKE_BUILD_TYPE Release)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
add_compile_definitions(_GNU_SOURCE)
add_compile_options(-Wall -Wextra -Wshadow $<$<COMPILE_LANGUAGE:C>:-Wmissing-prototypes>
                    $<$<BOOL:${CSYM_WERROR}>:-Werror>)
# A generic loop that is marked `omp simd` cannot use vectors in every precision.
add_compile_options($<$<COMPILE_LANG_AND_ID:C,Clang>:-Wno-pass-failed>)
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES AND NOT CMAKE_C_FLAGS MATCHES "(^| )-O")
  add_compile_options(-O3) # inside a project that has chosen no level
endif()

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/Helpers.cmake)
include(cmake/Modules.cmake)
if(CSYM_TESTS)
  enable_testing()
endif()

add_subdirectory(solver)
if(CSYM_HARNESS)
  include(cmake/HarnessDependencies.cmake)
  add_subdirectory(validate)
  if(TARGET csym::bench_dependencies)
    add_subdirectory(bench)
  endif()
endif()
if(CSYM_MPI)
  include(cmake/Mpi.cmake)
endif()
if(CSYM_TESTS)
  add_subdirectory(scripts/tests)
endif()
include(cmake/Package.cmake)
