# The BLAS and LAPACKE that the solver and its baseline share. Sets CSYM_BLAS_LIBRARIES and
# CSYM_BLAS_INCLUDE_DIRS, under which <cblas.h> and <lapacke.h> have their usual names.
set(CSYM_BLAS system CACHE STRING "system (OpenBLAS), reference (netlib's), or openblas or mkl as PyPI has them")
set(CSYM_BLAS_ROOT "" CACHE PATH "Where scripts/fetch-blas.sh has put that library")
set(shims ${PROJECT_BINARY_DIR}/blas)
set(CSYM_BLAS_BUFFER_MIB 0) # of address space, which it takes for each thread

function(csym_find_fetched variable pattern)
  file(GLOB found "${CSYM_BLAS_ROOT}/${pattern}")
  if(NOT found OR NOT CSYM_BLAS_ROOT)
    message(FATAL_ERROR "CSYM_BLAS_ROOT ('${CSYM_BLAS_ROOT}') has no ${pattern}; "
                        "scripts/fetch-blas.sh ${CSYM_BLAS} prints the right folder")
  endif()
  list(GET found 0 first)
  set(${variable} ${${variable}} ${first} PARENT_SCOPE)
endfunction()

if(CSYM_BLAS STREQUAL "system")
  # Debian prefers OpenBLAS's pthread build when both are installed. The OpenMP one shares its
  # threads with csym's kernels, so it is linked by its own path.
  find_library(CSYM_OPENBLAS_LIBRARY NAMES openblaso openblas PATH_SUFFIXES openblas-openmp)
  find_path(CSYM_OPENBLAS_INCLUDE_DIR openblas_config.h PATH_SUFFIXES openblas-openmp openblas)
  find_library(CSYM_LAPACKE_LIBRARY NAMES lapacke openblaso openblas) # Fedora's OpenBLAS has it inside
  find_path(CSYM_LAPACKE_INCLUDE_DIR lapacke.h PATH_SUFFIXES lapacke openblas)
  csym_require(CSYM_OPENBLAS_LIBRARY libopenblas-openmp-dev)
  csym_require(CSYM_OPENBLAS_INCLUDE_DIR libopenblas-openmp-dev)
  csym_require(CSYM_LAPACKE_INCLUDE_DIR liblapacke-dev)
  set(CSYM_BLAS_BUFFER_MIB 128)
  # OpenBLAS comes before LAPACKE, so that it also supplies LAPACK.
  set(CSYM_BLAS_LIBRARIES ${CSYM_OPENBLAS_LIBRARY} ${CSYM_LAPACKE_LIBRARY})
  set(CSYM_BLAS_INCLUDE_DIRS ${CSYM_OPENBLAS_INCLUDE_DIR} ${CSYM_LAPACKE_INCLUDE_DIR})
elseif(CSYM_BLAS STREQUAL "openblas")
  csym_find_fetched(CSYM_BLAS_LIBRARIES lib/libscipy_openblas.so)
  set(CSYM_BLAS_BUFFER_MIB 32)
  # Every function of this build has a prefix.
  foreach(header cblas.h lapacke.h)
    file(READ ${CSYM_BLAS_ROOT}/include/${header} text)
    string(REGEX MATCHALL "scipy_(cblas|LAPACKE|openblas)_[a-z0-9_]+" names "${text}")
    list(REMOVE_DUPLICATES names)
    list(TRANSFORM names REPLACE "scipy_(.*)" "#define \\1 scipy_\\1\n")
    list(JOIN names "" defines)
    file(CONFIGURE OUTPUT ${shims}/${header} @ONLY CONTENT "#include_next <@header@>\n@defines@")
  endforeach()
  set(CSYM_BLAS_INCLUDE_DIRS ${shims} ${CSYM_BLAS_ROOT}/include)
elseif(CSYM_BLAS STREQUAL "mkl")
  # The layer for GNU's OpenMP, so that MKL shares csym's threads.
  foreach(layer gf_lp64 gnu_thread core)
    csym_find_fetched(CSYM_BLAS_LIBRARIES lib/libmkl_${layer}.so*)
  endforeach()
  add_link_options(LINKER:--no-as-needed) # the layers find each other only at run time
  set(types "#pragma once\n#define MKL_Complex8 float _Complex\n#define MKL_Complex16 double _Complex")
  file(CONFIGURE OUTPUT ${shims}/cblas.h CONTENT
       "${types}\n#include <mkl_cblas.h>\n#include <mkl_service.h>\n#include <mkl_version.h>\n")
  file(CONFIGURE OUTPUT ${shims}/lapacke.h CONTENT "${types}\n#include <mkl_lapacke.h>\n")
  set(CSYM_BLAS_INCLUDE_DIRS ${shims} ${CSYM_BLAS_ROOT}/include)
elseif(CSYM_BLAS STREQUAL "reference")
  # Debian keeps netlib's in folders of their own, and lets OpenBLAS have their usual names.
  # So does conda, whose own prefix would be searched before a mere hint.
  set(usual_prefixes ${CMAKE_PREFIX_PATH})
  list(PREPEND CMAKE_PREFIX_PATH ${CSYM_BLAS_ROOT})
  foreach(part blas lapack lapacke)
    find_library(CSYM_NETLIB_${part} ${part} PATH_SUFFIXES ${part})
    csym_require(CSYM_NETLIB_${part} lib${part}-dev)
  endforeach()
  cmake_path(GET CSYM_NETLIB_blas PARENT_PATH blas_folder)
  cmake_path(GET CSYM_NETLIB_lapack PARENT_PATH lapack_folder)
  file(GLOB cblas ${blas_folder}/libcblas.so) # unless it is a part of libblas
  find_file(CSYM_NETLIB_HEADER NAMES cblas-netlib.h cblas.h PATH_SUFFIXES cblas)
  find_path(CSYM_NETLIB_INCLUDE_DIR lapacke.h PATH_SUFFIXES lapacke)
  set(CMAKE_PREFIX_PATH ${usual_prefixes})
  csym_require(CSYM_NETLIB_HEADER libblas-dev)
  csym_require(CSYM_NETLIB_INCLUDE_DIR liblapacke-dev)
  file(CONFIGURE OUTPUT ${shims}/cblas.h CONTENT
       "#define CSYM_REFERENCE_BLAS 1\n#include \"${CSYM_NETLIB_HEADER}\"\n")
  set(CSYM_BLAS_LIBRARIES ${CSYM_NETLIB_lapacke} ${CSYM_NETLIB_lapack} ${cblas} ${CSYM_NETLIB_blas})
  set(CSYM_BLAS_INCLUDE_DIRS ${shims} ${CSYM_NETLIB_INCLUDE_DIR})
  # They must be loaded before any namesake, even where only LAPACKE calls them.
  foreach(kind EXE SHARED MODULE)
    set(CMAKE_${kind}_LINKER_FLAGS
      "-Wl,-rpath,${blas_folder}:${lapack_folder} ${CMAKE_${kind}_LINKER_FLAGS} -Wl,--no-as-needed")
  endforeach()
else()
  message(FATAL_ERROR "CSYM_BLAS is '${CSYM_BLAS}': use system, reference, openblas or mkl")
endif()

# The programs foresee OpenBLAS's buffers before it is loaded, so they cannot ask it then.
if(NOT DEFINED CSYM_BLAS_MOST_THREADS)
  set(answer "")
  if(CSYM_BLAS MATCHES "system|openblas" AND NOT CMAKE_CROSSCOMPILING)
    file(WRITE ${shims}/ask.c "#include <cblas.h>\n#include <stdio.h>\nint main(void) { return puts(openblas_get_config()) < 0; }\n")
    try_run(CSYM_BLAS_ANSWERED CSYM_BLAS_ASKED ${shims} ${shims}/ask.c RUN_OUTPUT_VARIABLE answer
      CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${CSYM_BLAS_INCLUDE_DIRS}" LINK_LIBRARIES ${CSYM_BLAS_LIBRARIES})
  endif()
  string(REGEX MATCH "MAX_THREADS=([0-9]+)" answer "${answer} MAX_THREADS=4096")
  set(CSYM_BLAS_MOST_THREADS ${CMAKE_MATCH_1} CACHE STRING "The threads for which OpenBLAS was built")
endif()
