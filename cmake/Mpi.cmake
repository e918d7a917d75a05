# libcsym_mpi, its two programs and their tests, for -DCSYM_MPI=ON.
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI COMPONENTS C)
csym_require(MPI_C_FOUND libopenmpi-dev)

# ScaLAPACK must be built on the same kind of MPI. Open MPI's handles are addresses, and those of
# MPICH and its relatives are integers.
include(CheckSymbolExists)
set(CMAKE_REQUIRED_LIBRARIES MPI::MPI_C)
check_symbol_exists(OPEN_MPI mpi.h CSYM_IS_OPEN_MPI)
unset(CMAKE_REQUIRED_LIBRARIES)
set(kind mpich)
if(CSYM_IS_OPEN_MPI)
  set(kind openmpi)
endif()
find_library(CSYM_SCALAPACK_LIBRARY NAMES scalapack-${kind} scalapack)
csym_require(CSYM_SCALAPACK_LIBRARY libscalapack-${kind}-dev)
file(STRINGS ${CSYM_SCALAPACK_LIBRARY} on_open_mpi REGEX "^ompi_mpi_" LIMIT_COUNT 1)
if((on_open_mpi AND NOT CSYM_IS_OPEN_MPI) OR (CSYM_IS_OPEN_MPI AND NOT on_open_mpi))
  message(FATAL_ERROR "${CSYM_SCALAPACK_LIBRARY} was built on another MPI than ${MPI_C_COMPILER}: "
                      "install libscalapack-${kind}-dev, or set CSYM_SCALAPACK_LIBRARY")
endif()
add_library(csym_scalapack INTERFACE)
target_link_libraries(csym_scalapack INTERFACE ${CSYM_SCALAPACK_LIBRARY} MPI::MPI_C)

set(sources by_reduction by_schur clusters driver given quotients revealing shares team)
list(TRANSFORM sources REPLACE ".+" "solver/lib/distributed/\\0.c")
add_library(csym_distributed OBJECT ${sources})
target_link_libraries(csym_distributed PRIVATE csym_internal PUBLIC csym_scalapack)
target_compile_options(csym_distributed PRIVATE -fno-math-errno)

# It carries its own hidden copy of the serial stages, which libcsym does not export.
add_library(csym_mpi SHARED $<TARGET_OBJECTS:csym_distributed>)
add_library(csym::csym_mpi ALIAS csym_mpi)
set_target_properties(csym_mpi PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
target_link_options(csym_mpi PRIVATE LINKER:--exclude-libs,ALL)
target_link_libraries(csym_mpi PRIVATE csym_static csym_scalapack INTERFACE csym ${CSYM_SCALAPACK_LIBRARY})
install(TARGETS csym_mpi EXPORT csym)
file(CONFIGURE OUTPUT csym_mpi.pc @ONLY CONTENT [[
Name: csym_mpi
Description: @PROJECT_DESCRIPTION@, on ScaLAPACK
Version: @PROJECT_VERSION@
Requires: csym
Libs: -L${pcfiledir}/.. -lcsym_mpi @CSYM_SCALAPACK_LIBRARY@
]])
install(FILES ${PROJECT_BINARY_DIR}/csym_mpi.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(NOT TARGET csym_support)
  return()
endif()
add_library(csym_processes STATIC solver/tools/mpi/processes.c $<TARGET_OBJECTS:csym_distributed>)
target_link_libraries(csym_processes PUBLIC csym_support csym_scalapack)
csym_add_program(csym-solve-mpi LIBRARIES csym_processes
  SOURCES solver/tools/mpi/csym_solve_mpi.c solver/tools/mpi/shared_files.c solver/tools/cli/results.c)
if(TARGET csym_bench)
  csym_add_program(csym-bench-mpi LIBRARIES csym_processes csym_bench
    SOURCES bench/mpi/csym_bench_mpi.c bench/mpi/shared_measures.c)
endif()

if(CSYM_TESTS)
  # On this machine alone, with more processes than cores. Open MPI 5 reads the names with PRTE.
  set(local OMP_NUM_THREADS=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo
    OMPI_MCA_btl_vader_single_copy_mechanism=none OMPI_MCA_plm=isolated OMPI_MCA_rmaps_base_oversubscribe=1
    OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none HWLOC_COMPONENTS=-gl,-opencl
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe PRTE_MCA_hwloc_default_binding_policy=none
    PRTE_MCA_if_include=lo UCX_TLS=self,sm OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1)
  csym_add_test_program(test_distributed validate/tests/test_distributed.c csym_processes csym_validation
    csym_internal -Wl,--wrap=csy_arena_alloc,--wrap=csy_double_check_pairs)
  set(counts 1 2 3 4 6)
  set(widths avx2 avx512 baseline avx2 avx512)
  foreach(count width IN ZIP_LISTS counts widths)
    add_test(NAME distributed.${count} COMMAND ${MPIEXEC_EXECUTABLE} -n ${count} $<TARGET_FILE:test_distributed>)
    set_tests_properties(distributed.${count} PROPERTIES LABELS mpi TIMEOUT 900 RUN_SERIAL ON
      ENVIRONMENT "${local};CSYM_TEST_KERNELS=${width};CSYM_TEST_SEED=${count}")
  endforeach()
  find_package(Python3 REQUIRED COMPONENTS Interpreter)
  add_test(NAME mpi_programs COMMAND ${Python3_EXECUTABLE} -B -m unittest test_mpi
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/scripts/tests)
  set_tests_properties(mpi_programs PROPERTIES LABELS mpi TIMEOUT 900 RUN_SERIAL ON
    ENVIRONMENT "${local};CSYM_BUILD=${PROJECT_BINARY_DIR};MPIRUN=${MPIEXEC_EXECUTABLE};MPICC=${MPI_C_COMPILER}")
endif()
