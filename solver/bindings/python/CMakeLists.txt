# The Python package's one shared library: the solver, and what must not run in Python.
add_library(csym_python SHARED numbers.c plain.c stack.c ${objects})
csym_link_module(csym_python)
if(NOT CSYM_PYTHON) # the tests only keep it compiling
  return()
endif()
target_link_libraries(csym_python INTERFACE ${CSYM_MPC_LIBRARIES} ${OpenMP_C_LIBRARIES} m)
install(TARGETS csym_python DESTINATION csym COMPONENT python)
install(FILES ${CSYM_MUMPS_NOTICE} DESTINATION csym COMPONENT python)

set(solver_library csym_python PARENT_SCOPE)

option(CSYM_LIST_ARCHIVES "Leave a list for the notices that scripts/repair-wheel.sh adds" OFF)
if(CSYM_LIST_ARCHIVES)
  get_target_property(archives csym_python CSYM_ARCHIVES)
  list(JOIN archives "\n" archives)
  file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/archives.txt "${archives}\n")
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/archives.txt DESTINATION csym COMPONENT python)
endif()
