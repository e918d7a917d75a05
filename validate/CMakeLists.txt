add_library(csym_validation STATIC
  gallery/entries.c gallery/gallery.c gallery/grids.c gallery/optics.c gallery/physics.c
  gallery/pencils.c gallery/spectra.c
  measures/eigenvalues.c measures/matching.c measures/pairs.c measures/products_arb.c
  measures/products_double.c
  runners/arb.c runners/arpack.c runners/lapack.c runners/runner.c
  suite/assess.c suite/paper.c suite/records.c suite/selection.c)
target_include_directories(csym_validation PUBLIC .)
target_link_libraries(csym_validation PUBLIC csym_support csym::validate_dependencies)
csym_strict_arithmetic(csym_validation)
csym_add_program(csym-validate SOURCES cli/csym_validate.c LIBRARIES csym_validation)

if(CSYM_TESTS)
  foreach(test measures gallery properties routes)
    csym_add_test(${test} csym_validation)
  endforeach()
  add_test(NAME whole_gallery COMMAND csym-validate)
  add_test(NAME pencils_and_few_pairs COMMAND csym-validate --matrices pencils,all --count 4
           --sizes 5,150 --precision single,double --method accurate)
  add_test(NAME whole_pencils COMMAND csym-validate --matrices pencils)
  add_test(NAME variants COMMAND csym-validate --matrices random,known,real,repeated,H4
           --sizes 1,2,5,20 --method textbook-qr,plain-ql,plain-qr)
  add_test(NAME without_last_resort COMMAND csym-validate --matrices random,dipoles,absorbing,h3,H3
           --sizes 60,150,400 --precision double --method accurate)
  add_test(NAME thousand_digits COMMAND csym-validate --matrices known,repeated,exceptional
           --sizes 6 --digits 1000 --method accurate)
  set_tests_properties(whole_gallery pencils_and_few_pairs whole_pencils
                       variants without_last_resort thousand_digits
                       PROPERTIES LABELS unit ENVIRONMENT OMP_WAIT_POLICY=passive)
  set_tests_properties(without_last_resort PROPERTIES FAIL_REGULAR_EXPRESSION "fell back")
endif()
