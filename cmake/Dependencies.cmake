# What the library needs: OpenBLAS, LAPACKE, MPFR with MPC's types, and OpenMP.

function(csym_require variable package)
  if(NOT ${variable})
    message(FATAL_ERROR "csym needs the package ${package} (${variable} was not found)")
  endif()
endfunction()

# Debian prefers OpenBLAS's pthread build when both are installed. The OpenMP one shares its
# threads with csym's kernels, so it is linked by its own path.
find_library(CSYM_OPENBLAS_LIBRARY NAMES openblaso openblas PATH_SUFFIXES openblas-openmp)
find_path(CSYM_OPENBLAS_INCLUDE_DIR openblas_config.h PATH_SUFFIXES openblas-openmp openblas)
find_library(CSYM_LAPACKE_LIBRARY NAMES lapacke openblas)
find_path(CSYM_LAPACKE_INCLUDE_DIR lapacke.h PATH_SUFFIXES lapacke openblas)
find_library(CSYM_MPC_LIBRARY mpc)
find_library(CSYM_MPFR_LIBRARY mpfr)
find_library(CSYM_GMP_LIBRARY gmp)
find_path(CSYM_MPC_INCLUDE_DIR mpc.h)
find_package(OpenMP COMPONENTS C)

csym_require(CSYM_OPENBLAS_LIBRARY libopenblas-openmp-dev)
csym_require(CSYM_OPENBLAS_INCLUDE_DIR libopenblas-openmp-dev)
csym_require(CSYM_LAPACKE_INCLUDE_DIR liblapacke-dev)
csym_require(CSYM_MPC_LIBRARY libmpc-dev)
csym_require(CSYM_MPC_INCLUDE_DIR libmpc-dev)
csym_require(CSYM_MPFR_LIBRARY libmpfr-dev)
csym_require(OpenMP_C_FOUND "libomp-dev, for clang")

set(CSYM_MPC_LIBRARIES ${CSYM_MPC_LIBRARY} ${CSYM_MPFR_LIBRARY} ${CSYM_GMP_LIBRARY})
# OpenMP first, so that OpenBLAS binds to the same runtime. OpenBLAS comes before LAPACKE, so that
# it also supplies LAPACK.
set(CSYM_LINK_LIBRARIES ${OpenMP_C_LIBRARIES} ${CSYM_OPENBLAS_LIBRARY} ${CSYM_LAPACKE_LIBRARY}
    ${CSYM_MPC_LIBRARIES} m)
separate_arguments(CSYM_OPENMP_FLAGS NATIVE_COMMAND "${OpenMP_C_FLAGS}")
