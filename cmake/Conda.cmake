# conda's compilers bring a C library of their own, which the system's headers and libraries do not
# fit. With one of them, csym looks in its environment and in folders that the user names, only.
if(CMAKE_C_IMPLICIT_INCLUDE_DIRECTORIES MATCHES "([^;]*)/[^/;]*-conda-[^/;]*/sysroot/usr/include")
  cmake_path(SET CSYM_CONDA_PREFIX NORMALIZE "${CMAKE_MATCH_1}/")
  message(STATUS "The compiler is conda's, so libraries come from ${CSYM_CONDA_PREFIX}")
  list(APPEND CMAKE_PREFIX_PATH ${CSYM_CONDA_PREFIX})
  set(CMAKE_SYSTEM_PREFIX_PATH "")
  set(CMAKE_SYSTEM_INCLUDE_PATH "")
  set(CMAKE_SYSTEM_LIBRARY_PATH "")
  list(APPEND CMAKE_IGNORE_PREFIX_PATH / /usr /usr/local) # which PATH would bring back
  list(APPEND CMAKE_BUILD_RPATH ${CSYM_CONDA_PREFIX}lib)
  list(APPEND CMAKE_INSTALL_RPATH ${CSYM_CONDA_PREFIX}lib)
endif()
