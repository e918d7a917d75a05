# The sparse direct solver, which is optional. Sets CSYM_MUMPS_DEFINITIONS, _INCLUDE_DIRS and
# _LIBRARIES. For a private copy, it also sets CSYM_MUMPS_OBJECT, _ARCHIVES and _NOTICE.
#
# The sequential MUMPS has dummies for the functions of MPI, which would take the place of a user's
# real ones. It calls whichever BLAS its host has loaded, and it can print and exit. So csym makes a
# copy that hides all but one renamed entry, and whose ways out lead to sparse/enclosure.c.
option(CSYM_MUMPS "Factor sparse matrices, if libmumps-seq-dev is there" ON)
option(CSYM_SHARED_MUMPS "Link the shared MUMPS, which is safe in csym's own programs only" OFF)
set(CSYM_MUMPS_DEFINITIONS CSYM_HAS_MUMPS=0)
set(folder ${PROJECT_BINARY_DIR}/mumps)

# Which function of enclosure.c stands in for a name that MUMPS calls.
set(names_to_lack_memory "_gfortran_os_error.*")
set(names_to_stop "_?exit|_Exit|quick_exit|abort|__assert_fail|_gfortran_(abort|exit_.*)"
  "_gfortran_((error_)?stop_|runtime_error).*"
  "SCOTCH_.*|scotchf.*|esmumps.*|METIS_.*|metis_.*") # orderings that csym never chooses
set(names_to_say_nothing "(__)?v?[fd]?printf(_chk)?|f?puts|f?putc|putchar|fwrite|perror"
  "_gfortran_(st_write.*|transfer_.*_write)")

# Returns from the calling function with the reason, unless the command succeeds.
macro(csym_mumps_step reason)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY ${folder} RESULT_VARIABLE failed
                  OUTPUT_VARIABLE output ERROR_FILE ${folder}/errors.txt)
  if(failed)
    set(refusal "${reason} (see ${folder}/errors.txt)" PARENT_SCOPE)
    return()
  endif()
endmacro()

# Makes private.o and stand_ins.h in the folder, or sets `refusal`.
function(csym_make_mumps_private archives)
  file(MAKE_DIRECTORY ${folder})
  file(WRITE ${folder}/state.ld
    "SECTIONS { .bss : { csy_mumps_state = .; *(.bss .bss.* COMMON) csy_mumps_state_end = .; } }\n")
  csym_mumps_step("its archives could not be joined"
    ${CMAKE_C_COMPILER} -r -nostdlib -Wl,-d,-u,zmumps_c,-T,state.ld -o whole.o ${archives})
  csym_mumps_step("its names could not be listed" ${CMAKE_NM} -u -P whole.o)
  string(REGEX REPLACE " [^\n]*\n" ";" called "${output}")
  set(renames --redefine-sym=zmumps_c=csy_zmumps_c --keep-global-symbol=csy_zmumps_c
    --keep-global-symbol=csy_mumps_state --keep-global-symbol=csy_mumps_state_end)
  set(stand_ins "")
  set(trial "#define STAND_IN(name, function) void csy_mumps##name(void) {}\n#include \"stand_ins.h\"")
  foreach(name malloc calloc realloc free)
    list(APPEND renames --redefine-sym=${name}=csy_mumps${name})
    string(APPEND trial "\nSTAND_IN(${name}, itself)")
  endforeach()
  foreach(function lack_memory stop say_nothing)
    list(JOIN names_to_${function} "|" pattern)
    foreach(name ${called})
      if(name MATCHES "^(${pattern})$")
        list(APPEND renames --redefine-sym=${name}=csy_mumps${name})
        string(APPEND stand_ins "STAND_IN(${name}, ${function})\n")
      endif()
    endforeach()
  endforeach()
  file(CONFIGURE OUTPUT ${folder}/stand_ins.h CONTENT "${stand_ins}")
  file(WRITE ${folder}/trial.c "${trial}\n")
  csym_mumps_step("its names could not be hidden"
    ${CMAKE_OBJCOPY} ${renames} whole.o renamed.o)
  separate_arguments(flags NATIVE_COMMAND "${CMAKE_SHARED_LINKER_FLAGS}")
  csym_mumps_step("its archives do not link into a shared library on this BLAS"
    ${CMAKE_C_COMPILER} ${flags} -shared -fPIC -Wl,--no-undefined -o trial.so trial.c renamed.o
    ${CSYM_BLAS_LIBRARIES} ${CSYM_FORTRAN_RUNTIME} ${OpenMP_C_LIBRARIES} -pthread -lm)
  file(COPY_FILE ${folder}/renamed.o ${folder}/private.o ONLY_IF_DIFFERENT)
endfunction()

find_path(CSYM_MUMPS_INCLUDE_DIR zmumps_c.h PATH_SUFFIXES MUMPS)
find_library(CSYM_MUMPS_LIBRARY zmumps_seq)
find_library(CSYM_FORTRAN_RUNTIME NAMES libgfortran.so.5)
set(archives)
foreach(part zmumps mumps_common pord mpiseq)
  find_library(CSYM_MUMPS_${part} lib${part}_seq.a)
  list(APPEND archives ${CSYM_MUMPS_${part}})
endforeach()
find_file(CSYM_MUMPS_LICENSE NAMES libmumps-seq-dev/copyright MUMPS/LICENSE mumps/LICENSE
  HINTS ${CSYM_MUMPS_INCLUDE_DIR}/../share /usr/share PATH_SUFFIXES doc licenses)

set(refusal "")
if(NOT CSYM_MUMPS)
  set(refusal "it is turned off")
elseif(NOT CSYM_MUMPS_INCLUDE_DIR OR NOT CSYM_MUMPS_LIBRARY)
  set(refusal "it was not found (libmumps-seq-dev on Debian)")
elseif(CSYM_BLAS STREQUAL "openblas")
  set(refusal "the OpenBLAS from PyPI has other names for the functions that it calls")
elseif(CSYM_SHARED_MUMPS)
  set(CSYM_MUMPS_LIBRARIES ${CSYM_MUMPS_LIBRARY})
elseif("${archives};${CSYM_FORTRAN_RUNTIME}" MATCHES NOTFOUND)
  string(CONCAT refusal "only its static archives, with libgfortran, can be made private. The shared "
    "library aborts a Fortran program that uses MPI, and crashes beside a BLAS with 64-bit integers. "
    "-DCSYM_SHARED_MUMPS=ON links it all the same")
elseif(NOT CSYM_MUMPS_LICENSE)
  set(refusal "its licence must go with every copy; name that file with -DCSYM_MUMPS_LICENSE")
else()
  csym_make_mumps_private("${archives}")
endif()
if(refusal)
  message(STATUS "No sparse factorization, which needs MUMPS: ${refusal}")
  return()
endif()

set(CSYM_MUMPS_DEFINITIONS CSYM_HAS_MUMPS=1)
set(CSYM_MUMPS_INCLUDE_DIRS ${CSYM_MUMPS_INCLUDE_DIR})
if(CSYM_SHARED_MUMPS)
  return()
endif()
list(APPEND CSYM_MUMPS_DEFINITIONS zmumps_c=csy_zmumps_c)
list(APPEND CSYM_MUMPS_INCLUDE_DIRS ${folder})
set(CSYM_MUMPS_LIBRARIES ${CSYM_FORTRAN_RUNTIME})
set(CSYM_MUMPS_OBJECT ${folder}/private.o)
set(CSYM_MUMPS_ARCHIVES ${archives})
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${archives})

set(CSYM_MUMPS_NOTICE ${folder}/NOTICE-MUMPS.txt)
file(STRINGS ${CSYM_MUMPS_INCLUDE_DIR}/zmumps_c.h version REGEX "define MUMPS_VERSION \"")
string(REGEX MATCH "[0-9.]+" version "${version}")
file(READ ${CSYM_MUMPS_LICENSE} terms)
file(CONFIGURE OUTPUT ${CSYM_MUMPS_NOTICE} @ONLY CONTENT [[
This build of csym contains MUMPS @version@, under the CeCILL-C licence, with only some names of
its object code changed. Its source is at https://mumps-solver.org. Its terms follow.

@terms@]])
