include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/csym)
install(EXPORT csym NAMESPACE csym:: FILE csymConfig.cmake DESTINATION ${package_dir})
write_basic_package_version_file(csymConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/csymConfigVersion.cmake DESTINATION ${package_dir})

# Relative to the file itself, since `cmake --install --prefix` comes after configuring.
file(RELATIVE_PATH pc_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
file(RELATIVE_PATH pc_to_headers ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
# An archive must come before those that it calls, and LAPACK calls Fortran's run-time library.
set(static_order ${CSYM_BLAS_LIBRARIES})
if(CSYM_BLAS STREQUAL "system")
  find_library(CSYM_QUADMATH_LIBRARY quadmath HINTS ${CMAKE_C_IMPLICIT_LINK_DIRECTORIES})
  find_library(CSYM_GFORTRAN_LIBRARY gfortran HINTS ${CMAKE_C_IMPLICIT_LINK_DIRECTORIES})
  list(REVERSE static_order)
  list(APPEND static_order ${CSYM_GFORTRAN_LIBRARY} ${CSYM_QUADMATH_LIBRARY})
  list(FILTER static_order EXCLUDE REGEX "NOTFOUND$")
endif()
if(NOT CSYM_MUMPS_ARCHIVES)
  list(PREPEND static_order ${CSYM_MUMPS_LIBRARIES})
elseif(NOT static_order MATCHES "gfortran")
  list(APPEND static_order :libgfortran.so.5)
endif()
# That library refers to this function only weakly, and a static program would crash at its exit.
set(private_libraries " -Wl,-u,pthread_mutex_destroy")
foreach(library ${static_order} ${OpenMP_C_LIBRARIES} m ${CMAKE_DL_LIBS})
  get_filename_component(folder ${library} DIRECTORY)
  get_filename_component(name ${library} NAME)
  string(REGEX REPLACE "^lib(.*)\\.(a|so[.0-9]*)$" "\\1" name ${name})
  if(folder AND NOT folder IN_LIST CMAKE_C_IMPLICIT_LINK_DIRECTORIES)
    string(APPEND private_libraries " -L${folder}")
  endif()
  string(APPEND private_libraries " -l${name}")
endforeach()
file(CONFIGURE OUTPUT csym.pc @ONLY CONTENT [[
prefix=${pcfiledir}/@pc_to_prefix@
libdir=${pcfiledir}/..
includedir=${pcfiledir}/@pc_to_headers@

Name: csym
Description: @PROJECT_DESCRIPTION@
Version: @PROJECT_VERSION@
Cflags: -I${includedir}
Libs: -L${libdir} -lcsym -lmpc -lmpfr -lgmp
Libs.private:@private_libraries@
]])
install(FILES ${PROJECT_BINARY_DIR}/csym.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(PROJECT_IS_TOP_LEVEL)
  install(FILES LICENSE README.md TYPE DOC)
  install(DIRECTORY docs examples TYPE DOC PATTERN __pycache__ EXCLUDE)
  if(TARGET csym-bench)
    install(DIRECTORY scripts/csym_results DESTINATION ${CMAKE_INSTALL_BINDIR}/../share/csym
            PATTERN __pycache__ EXCLUDE)
    install(FILES solver/include/csym/thresholds.h DESTINATION ${CMAKE_INSTALL_BINDIR}/../share/csym/csym_results)
    install(PROGRAMS scripts/users/csym-results.sh TYPE BIN RENAME csym-results)
    set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3, python3-matplotlib")
  endif()
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The csym maintainers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION math)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libopenblas0-openmp, libmpc-dev")
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  include(CPack)
endif()
