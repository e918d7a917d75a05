set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
string(STRIP "${CMAKE_C_FLAGS} ${CMAKE_C_FLAGS_${build_type}}" flags)
string(REGEX REPLACE "([\\\\\"])" "\\\\\\1" flags "${flags}")
file(CONFIGURE OUTPUT ${generated}/build_info.h @ONLY CONTENT [[
#include "commit.h"
#define CSYM_VERSION "@PROJECT_VERSION@"
#define CSYM_COMPILER "@CMAKE_C_COMPILER_ID@ @CMAKE_C_COMPILER_VERSION@"
#define CSYM_FLAGS "@flags@"
]])
add_custom_target(csym_commit BYPRODUCTS ${generated}/commit.h VERBATIM
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DOUTPUT=${generated}/commit.h
          -P ${PROJECT_SOURCE_DIR}/cmake/BuildInfo.cmake)

# The programs see the public headers alone; the library and its tests also see lib/.
add_library(csym_public INTERFACE)
target_include_directories(csym_public INTERFACE include common)
target_include_directories(csym_public SYSTEM INTERFACE
  ${CSYM_BLAS_INCLUDE_DIRS} ${CSYM_MPC_INCLUDE_DIR})
target_include_directories(csym_public SYSTEM INTERFACE ${CSYM_MUMPS_INCLUDE_DIRS})
target_compile_definitions(csym_public INTERFACE ${CSYM_MUMPS_DEFINITIONS})
target_compile_options(csym_public INTERFACE $<$<COMPILE_LANGUAGE:C>:${CSYM_OPENMP_FLAGS}>)
add_library(csym_internal INTERFACE)
target_include_directories(csym_internal INTERFACE lib)
target_link_libraries(csym_internal INTERFACE csym_public)

# One compilation of some sources, for one precision or instruction set.
set(objects)
macro(csym_add_part name)
  cmake_parse_arguments(PART "" "" "SOURCES;OPTIONS" ${ARGN})
  list(TRANSFORM PART_SOURCES PREPEND lib/)
  add_library(csym_${name} OBJECT ${PART_SOURCES})
  target_link_libraries(csym_${name} PRIVATE csym_internal)
  target_compile_options(csym_${name} PRIVATE -fno-math-errno ${PART_OPTIONS})
  list(APPEND objects $<TARGET_OBJECTS:csym_${name}>)
endmacro()

# On x86, gcc clears structures with `rep stos`, whose start is a seventh of a solve of order 2.
include(CheckCCompilerFlag)
check_c_compiler_flag(-mstringop-strategy=libcall CSYM_CAN_CALL_MEMSET)
set(by_memset $<$<BOOL:${CSYM_CAN_CALL_MEMSET}>:-mstringop-strategy=libcall>)

set(generic base/pairs.c
  linalg/input.c linalg/order.c linalg/probes.c linalg/rotation.c linalg/vectors.c
  sparse/columns.c structure/rows.c structure/units.c check/estimates.c methods/selecting.c methods/widths.c
  drivers/deliver.c drivers/disk.c drivers/drive.c drivers/storage.c drivers/units.c)
set(papers_loops tridiagonal/ql.c reduce/householder.c methods/plain_ql.c methods/textbook.c)
set(double_and_mpc structure/elimination.c band/band.c band/inverse_iteration.c
  check/pairs.c check/products.c check/values.c methods/singular.c methods/takagi_jacobi.c methods/walk.c
  drivers/dual.c drivers/ends.c drivers/foreign.c drivers/polynomial.c drivers/roots.c drivers/takagi.c)
csym_add_part(single OPTIONS -DCSY_SINGLE ${by_memset} SOURCES ${generic} methods/widened.c)
csym_add_part(quad OPTIONS -DCSY_QUAD SOURCES ${generic} ${papers_loops} methods/widened.c)
csym_add_part(double OPTIONS ${by_memset} SOURCES ${generic} ${double_and_mpc}
  base/arena.c base/context.c base/quad.c
  kernels/select.c
  linalg/bases.c linalg/callers_product.c linalg/dense.c linalg/gemm.c
  sparse/enclosure.c sparse/ldl.c sparse/mumps.c sparse/order.c sparse/supernodes.c
  structure/compress.c structure/mirror.c structure/pattern.c structure/spectrum.c
  band/halves.c band/polish.c band/separate.c
  tridiagonal/values.c tridiagonal/vectors.c
  reduce/back_transform.c reduce/pending.c reduce/reduction.c reduce/restarts.c
  fast/fast.c fast/stages.c
  schur/deflation.c schur/hessenberg.c schur/iteration.c schur/schur.c schur/sweeps.c
  schur/triangular.c schur/vectors.c
  refine/aiming.c refine/by_schur.c refine/clusters.c refine/correct.c refine/decision.c refine/overlaps.c
  refine/gram_schmidt.c refine/levels.c refine/pairs.c refine/quotients.c refine/refine.c refine/residuals.c
  refine/screening.c refine/steps.c refine/subspace.c
  pencil/all_pairs.c pencil/factors.c pencil/pencil.c pencil/shifted.c pencil/spectral.c
  krylov/arnoldi.c krylov/convergence.c krylov/search.c
  check/selection.c methods/band_values.c methods/few.c methods/rough.c
  methods/parts.c methods/attempts.c methods/jacobi.c methods/orthogonal_routes.c
  multiprecision/newton.c methods/pencils.c methods/table.c methods/takagi_squares.c methods/task.c methods/unitary_routes.c
  drivers/about.c drivers/call.c drivers/general.c drivers/host.c drivers/lapack_style.c drivers/others.c drivers/products.c)
csym_add_part(mpc OPTIONS -DCSY_MPC SOURCES ${generic} ${papers_loops} ${double_and_mpc}
  base/multi.c base/multi_dot.c fixed/algebra.c fixed/convert.c fixed/lanes.c
  multiprecision/columns.c multiprecision/congruence.c multiprecision/direct.c multiprecision/green.c multiprecision/lanczos.c multiprecision/level.c multiprecision/lift.c
  multiprecision/polish.c multiprecision/products.c multiprecision/rounding.c multiprecision/values.c multiprecision/vectors.c
  methods/wide.c methods/wide_all.c methods/wide_few.c methods/wide_pencils.c methods/widened.c)
target_include_directories(csym_double PRIVATE ${generated})
add_dependencies(csym_double csym_commit)

set(kernels kernels/band.c kernels/basis.c kernels/both_sides.c kernels/bulges.c kernels/chain.c
  kernels/gaps.c kernels/limb_product.c kernels/limb_sums.c kernels/panel.c kernels/sparse_solve.c
  kernels/product.c kernels/ql_sweep.c kernels/steps.c kernels/symmetric.c kernels/table.c kernels/twisted.c)
# Limbs are split by rounding, which a user's flags must not reason away. clang warns if
# -fno-fast-math finds contraction on.
set_source_files_properties(lib/kernels/limb_product.c lib/kernels/limb_sums.c PROPERTIES
  COMPILE_OPTIONS "-ffp-contract=off;-fno-fast-math;-fno-math-errno;-ffp-contract=fast")
macro(csym_add_width width)
  csym_add_part(${width} SOURCES ${kernels} ${papers_loops} OPTIONS -ffp-contract=fast ${ARGN})
  csym_add_part(single_${width} SOURCES ${papers_loops} OPTIONS -DCSY_SINGLE -ffp-contract=fast ${ARGN})
endmacro()
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  # Each has the width of its name, whatever -march is among the user's flags.
  csym_add_width(baseline -mno-avx)
  csym_add_width(avx2 -DCSY_AVX2 -mavx2 -mfma -mno-avx512f -mprefer-vector-width=256)
  csym_add_width(avx512 -DCSY_AVX512 -mavx2 -mfma -mavx512f -mavx512dq -mprefer-vector-width=512)
else()
  csym_add_width(baseline)
endif()

list(APPEND objects ${CSYM_MUMPS_OBJECT})

add_library(csym SHARED ${objects})
add_library(csym_static STATIC ${objects})
add_library(csym::csym ALIAS csym)
add_library(csym::csym_static ALIAS csym_static)
set_target_properties(csym PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
set_target_properties(csym_static PROPERTIES OUTPUT_NAME csym)
target_link_options(csym PRIVATE LINKER:--exclude-libs,ALL)
foreach(library csym csym_static)
  target_include_directories(${library} INTERFACE
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(${library} PRIVATE ${CSYM_LINK_LIBRARIES} INTERFACE ${CSYM_MPC_LIBRARIES})
endforeach()
install(TARGETS csym csym_static EXPORT csym)
install(FILES ${CSYM_MUMPS_NOTICE} TYPE DOC)
install(DIRECTORY include/csym TYPE INCLUDE)
install(FILES bindings/fortran/csym.f90 DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/csym)

add_subdirectory(lapack)

set(solver_library csym_static)
if(CSYM_PYTHON OR CSYM_TESTS)
  add_subdirectory(bindings/python)
endif()
if(CSYM_MEX)
  add_subdirectory(bindings/matlab)
endif()

if(NOT CSYM_PROGRAMS AND NOT CSYM_HARNESS AND NOT CSYM_TESTS)
  return()
endif()

# What the programs share. They link the solver statically, so they run from anywhere.
add_library(csym_support STATIC
  tools/cli/command_line.c tools/cli/progress.c
  tools/files/boeing.c tools/files/fortran_format.c tools/files/matlab_objects.c tools/files/petsc.c
  tools/files/cells.c tools/files/entries.c tools/files/far_entries.c tools/files/gzip.c tools/files/layout.c tools/files/matlab.c
  tools/files/index_list.c tools/files/matlab4.c tools/files/packed_part.c tools/files/triangle.c
  tools/files/matrix_market.c tools/files/npz.c tools/files/numpy.c tools/files/octave.c
  tools/files/output.c tools/files/read.c tools/files/rows.c tools/files/source.c
  tools/files/symmetry.c tools/files/table.c tools/files/tar.c tools/files/variables.c
  tools/models/oscillator.c tools/models/wave_function.c
  tools/numbers/decimal.c tools/numbers/limits.c tools/numbers/matrix.c tools/numbers/memory.c
  tools/numbers/message.c tools/numbers/notation.c tools/numbers/precision.c tools/numbers/request.c
  tools/numbers/solution.c)
target_include_directories(csym_support PUBLIC tools)
target_link_libraries(csym_support PUBLIC csym_public ${solver_library})
csym_strict_arithmetic(csym_support)
target_compile_definitions(csym_support PRIVATE CSYM_BLAS_BUFFER_MIB=${CSYM_BLAS_BUFFER_MIB}
  CSYM_BLAS_MOST_THREADS=${CSYM_BLAS_MOST_THREADS})
csym_add_format(ZLIB z zlib.h "gzip files" zlib1g-dev)
csym_add_format(ZIP zip zip.h ".npz files" libzip-dev)
csym_add_format(MATIO matio matio.h "MAT-files" libmatio-dev)
if(CSYM_MATIO)
  csym_add_format(HDF5 "NAMES;hdf5_serial;hdf5" "NAMES;hdf5.h;PATH_SUFFIXES;hdf5/serial"
    "MAT-files of version 7.3 that hold objects" libhdf5-dev)
endif()
csym_add_program(csym-solve SOURCES tools/cli/csym_solve.c tools/cli/results.c LIBRARIES csym_support)
if(CSYM_PYTHON)
  set_target_properties(csym-solve PROPERTIES INSTALL_RPATH "$ORIGIN;${CMAKE_INSTALL_RPATH}")
  install(TARGETS csym-solve DESTINATION csym COMPONENT python)
endif()

if(CSYM_TESTS)
  # What a test links to run on any kernel width and seed; see tests/rig.c.
  set(objects)
  foreach(lanes 4 8)
    csym_add_part(portable${lanes} SOURCES ${kernels}
      OPTIONS -DCSY_PORTABLE_LANES=${lanes} -ffp-contract=fast -Wno-psabi)
  endforeach()
  add_library(csym_rig STATIC tests/rig.c ${objects})
  target_link_libraries(csym_rig PRIVATE csym_internal csym_static)
  target_link_options(csym_rig INTERFACE LINKER:--undefined=rig_seed
    LINKER:--wrap=csy_select_kernels,--wrap=csy_context_begin)

  foreach(test decisions kernels limits models products readers)
    csym_add_test(${test} csym_support csym_internal)
  endforeach()
  foreach(test api disks few hard_cases ldl limbs pencils selections singular sparse stages wide)
    csym_add_numerical_test(${test} csym_support csym_internal)
  endforeach()
  target_link_options(test_sparse PRIVATE LINKER:--wrap=csy_zmumps_c,--wrap=malloc)
  add_test(NAME portable_kernels COMMAND test_kernels)
  add_test(NAME portable_stages COMMAND test_stages)
  set_tests_properties(portable_kernels portable_stages PROPERTIES LABELS unit
    ENVIRONMENT "OMP_WAIT_POLICY=passive;CSYM_TEST_PORTABLE=1;CSYM_TEST_KERNELS=avx512")
  csym_add_test(allocation csym_support -Wl,--wrap=malloc,--wrap=free)
  if(CSYM_FUZZ)
    add_executable(fuzz_readers tests/fuzz_readers.c)
    target_link_libraries(fuzz_readers PRIVATE csym_support -fsanitize=fuzzer)
    set_target_properties(fuzz_readers PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  else()
    add_library(fuzz_readers OBJECT tests/fuzz_readers.c) # keeps it compiling
    target_link_libraries(fuzz_readers PRIVATE csym_support)
  endif()
endif()
