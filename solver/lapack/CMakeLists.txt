# The library that takes the place of LAPACK's xGEEV and xGEEVX. It loads libcsym when it needs it.
add_library(csym_lapack_single OBJECT geev.c)
add_library(csym_lapack SHARED geev.c libraries.c $<TARGET_OBJECTS:csym_lapack_single>)
target_compile_definitions(csym_lapack_single PRIVATE CSY_SINGLE)
target_compile_definitions(csym_lapack PRIVATE CSYM_SONAME="$<TARGET_SONAME_FILE_NAME:csym>")
foreach(target csym_lapack csym_lapack_single)
  target_include_directories(${target} PRIVATE ../include)
  csym_strict_arithmetic(${target})
endforeach()
target_link_libraries(csym_lapack PRIVATE m ${CMAKE_DL_LIBS})
set_target_properties(csym_lapack PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
  INSTALL_RPATH "$ORIGIN" BUILD_RPATH "$ORIGIN")
add_dependencies(csym_lapack csym)
add_library(csym::csym_lapack ALIAS csym_lapack)
install(TARGETS csym_lapack EXPORT csym)

if(CSYM_TESTS)
  add_library(through_lapacke OBJECT tests/through_lapacke.c) # keeps it compiling
  target_include_directories(through_lapacke SYSTEM PRIVATE ${CSYM_BLAS_INCLUDE_DIRS})
endif()
