# What the library needs: a BLAS with LAPACKE, MPFR with MPC's types, and OpenMP.

function(csym_require variable package)
  if(NOT ${variable})
    message(FATAL_ERROR "csym needs the package ${package} (${variable} was not found)")
  endif()
endfunction()

include(${CMAKE_CURRENT_LIST_DIR}/Conda.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/Blas.cmake)
find_library(CSYM_MPC_LIBRARY mpc)
find_library(CSYM_MPFR_LIBRARY mpfr)
find_library(CSYM_GMP_LIBRARY gmp)
find_path(CSYM_MPC_INCLUDE_DIR mpc.h)
find_package(OpenMP COMPONENTS C)

csym_require(CSYM_MPC_LIBRARY libmpc-dev)
csym_require(CSYM_MPC_INCLUDE_DIR libmpc-dev)
csym_require(CSYM_MPFR_LIBRARY libmpfr-dev)
csym_require(OpenMP_C_FOUND "libomp-dev, for clang")
include(${CMAKE_CURRENT_LIST_DIR}/Mumps.cmake)

set(CSYM_MPC_LIBRARIES ${CSYM_MPC_LIBRARY} ${CSYM_MPFR_LIBRARY} ${CSYM_GMP_LIBRARY})
# OpenMP first, so that the BLAS binds to the same runtime.
set(CSYM_LINK_LIBRARIES ${OpenMP_C_LIBRARIES} ${CSYM_BLAS_LIBRARIES} ${CSYM_MPC_LIBRARIES}
    ${CSYM_MUMPS_LIBRARIES} m ${CMAKE_DL_LIBS})
separate_arguments(CSYM_OPENMP_FLAGS NATIVE_COMMAND "${OpenMP_C_FLAGS}")
