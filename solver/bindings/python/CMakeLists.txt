# The Python package's one shared library: the solver, and what must not run in Python.
add_library(csym_python SHARED numbers.c stack.c ${objects})
target_link_libraries(csym_python PRIVATE csym_internal)
target_link_options(csym_python PRIVATE LINKER:--exclude-libs,ALL LINKER:-Bsymbolic-functions)
if(NOT CSYM_PYTHON) # the tests only keep it compiling
  target_link_libraries(csym_python PRIVATE ${CSYM_LINK_LIBRARIES})
  return()
endif()

# With a BLAS of its own inside, it does not matter which one NumPy has loaded.
option(CSYM_PRIVATE_BLAS "Link OpenBLAS into the package, if its archives are there" ON)
set(libraries ${CSYM_LINK_LIBRARIES})
if(CSYM_PRIVATE_BLAS AND CSYM_BLAS STREQUAL "system")
  list(TRANSFORM CSYM_BLAS_LIBRARIES REPLACE "\\.so$" ".a" OUTPUT_VARIABLE archives)
  list(POP_FRONT archives blas lapacke)
  find_library(CSYM_FORTRAN_RUNTIME NAMES libgfortran.so.5)
  if(EXISTS ${blas} AND EXISTS ${lapacke} AND CSYM_FORTRAN_RUNTIME)
    list(REMOVE_ITEM libraries ${CSYM_BLAS_LIBRARIES})
    list(PREPEND libraries ${lapacke} ${blas} ${CSYM_FORTRAN_RUNTIME})
  endif()
endif()
target_link_libraries(csym_python PRIVATE ${libraries} INTERFACE ${CSYM_MPC_LIBRARIES} ${OpenMP_C_LIBRARIES} m)
install(TARGETS csym_python DESTINATION csym COMPONENT python)

set(CSYM_NOTICES "" CACHE PATH "The licences of the libraries that a wheel will carry")
if(CSYM_NOTICES)
  install(DIRECTORY ${CSYM_NOTICES}/ DESTINATION csym/licenses COMPONENT python)
endif()
set(solver_library csym_python PARENT_SCOPE)
