add_library(csym_validation STATIC
  gallery/elements.c gallery/entries.c gallery/gallery.c gallery/grids.c gallery/optics.c gallery/physics.c
  gallery/pencils.c gallery/doubles.c gallery/spectra.c gallery/splines.c gallery/stubborn.c
  gallery/trades.c gallery/unseen.c
  measures/eigenvalues.c measures/matching.c measures/others.c measures/pairs.c
  measures/products_double.c measures/sensitivities.c
  runners/arpack.c runners/guest.c runners/lapack.c runners/runner.c runners/sparse.c
  suite/assess.c suite/guests.c suite/paper.c suite/records.c suite/selection.c
  workers/channel.c workers/process.c)
if(TARGET csym::arb)
  target_sources(csym_validation PRIVATE measures/products_arb.c runners/arb.c)
  target_link_libraries(csym_validation PUBLIC csym::arb)
else()
  target_sources(csym_validation PRIVATE runners/no_arb.c)
endif()
target_compile_definitions(csym_validation PRIVATE CSYM_HELPER_FOLDER="${CSYM_HELPER_FOLDER}")
target_include_directories(csym_validation PUBLIC .)
target_link_libraries(csym_validation PUBLIC csym_support csym::validate_dependencies)
csym_strict_arithmetic(csym_validation)
csym_add_program(csym-validate SOURCES cli/csym_validate.c LIBRARIES csym_validation)
csym_add_helper(csym-guest FOR csym_validation SOURCES workers/csym_guest.c workers/channel.c)
target_include_directories(csym-guest PRIVATE . ../solver/tools)

if(CSYM_TESTS)
  add_library(no_arb OBJECT runners/no_arb.c) # keeps it compiling
  target_link_libraries(no_arb PRIVATE csym_validation)
  # Solvers with chosen faults, for the tests of --solver.
  add_library(guests SHARED tests/guests.c)
  target_link_libraries(guests PRIVATE csym_public csym)
  set_target_properties(guests PROPERTIES C_VISIBILITY_PRESET default
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  csym_add_test(measures csym_validation)
  foreach(test gallery lifting properties routes units)
    csym_add_numerical_test(${test} csym_validation)
  endforeach()
  foreach(precision DOUBLE MPC)
    add_library(spoils_${precision} OBJECT tests/spoils.c)
    target_link_libraries(spoils_${precision} PRIVATE csym_internal)
  endforeach()
  target_compile_definitions(spoils_MPC PRIVATE CSY_MPC)
  csym_add_numerical_test(table spoils_DOUBLE spoils_MPC csym_validation csym_internal
    -Wl,--wrap=csy_double_walk,--wrap=csy_mpc_walk,--wrap=csy_solve_directly)
  csym_add_numerical_test(check csym_validation csym_internal
    -Wl,--wrap=csy_double_check_pairs,--wrap=csy_mpc_check_pairs)
  csym_add_test_program(validate_on_rig cli/csym_validate.c csym_validation)
  function(csym_validate name arguments)
    separate_arguments(arguments)
    csym_test_each_width(${name} "validate_on_rig;--seed;<SEED>;${arguments}" ${ARGN})
  endfunction()
  csym_validate(takagi "--kind takagi --sizes 2,7,30 --precision single,double --jobs vectors")
  csym_validate(takagi_wide "--kind takagi --sizes 6 --precision quad,50 --jobs vectors")
  csym_validate(quadratics "--kind quadratic --matrices random,pencils,elements --sizes 2,14 --precision single,double,quad")
  csym_validate(ends "--matrices field,pencils --count 2 --which LI --sizes 24 --precision double --method accurate")
  csym_validate(whole_gallery "--method accurate,fast")
  csym_validate(whole_pencils "--matrices pencils")
  csym_validate(trades "--matrices trades,stubborn,unseen --sizes 1,2,7,110 --precision single,double --method accurate")
  csym_validate(elements "--matrices elements --sizes 1,2,7,60 --precision single,double --method accurate")
  csym_validate(absorbed "--matrices absorbed --sizes 1,2,7,60 --precision single,double --method accurate")
  csym_validate(wide_elements "--matrices elements --sizes 9 --precision quad,40 --method accurate")
  csym_validate(few_elements "--matrices elements --count 3 --sizes 200 --precision double --method accurate")
  csym_validate(few_of_a_singular_pencil
    "--matrices gaussian_pencil:2.893 --sizes 177 --count 1 --near 1i --precision single --method accurate")
  csym_validate(pencils_and_few_pairs
    "--matrices pencils,all --count 4 --sizes 5,150 --precision single,double --method accurate")
  csym_validate(without_last_resort
    "--matrices random,dipoles,absorbing,h3,H3 --sizes 60,150,400 --precision double --method accurate"
    FAIL_REGULAR_EXPRESSION "fell back")
  csym_validate(thousand_digits
    "--matrices known,repeated,exceptional --sizes 6 --digits 1000 --method accurate")
  # Only in a cluster of some hundreds does a first basis look ill-conditioned, or does noise leave
  # vectors that need pivoting.
  set(large --sizes 1500 --precision double --method accurate)
  add_test(NAME large_clusters COMMAND csym-validate --matrices flat_bands ${large})
  add_test(NAME large_defective_cluster COMMAND csym-validate --matrices wide_mirrors ${large} --jobs vectors)
  set_tests_properties(large_clusters PROPERTIES FAIL_REGULAR_EXPRESSION "fell back")
  set_tests_properties(large_clusters large_defective_cluster PROPERTIES LABELS scripts
                       ENVIRONMENT OMP_NUM_THREADS=1)
  # These use no kernel.
  add_test(NAME textbook COMMAND csym-validate --method textbook)
  add_test(NAME variants COMMAND csym-validate --matrices random,known,real,repeated,H4
           --sizes 1,2,5,20 --method textbook-qr,plain-ql,plain-qr)
  set_tests_properties(textbook variants PROPERTIES LABELS unit ENVIRONMENT OMP_WAIT_POLICY=passive)
endif()
