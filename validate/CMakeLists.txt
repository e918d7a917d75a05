add_library(csym_validation STATIC
  gallery/entries.c gallery/gallery.c gallery/physics.c gallery/spectra.c
  measures/eigenvalues.c measures/matching.c measures/pairs.c measures/products_arb.c
  measures/products_double.c
  runners/arb.c runners/lapack.c runners/runner.c
  suite/assess.c suite/paper.c suite/records.c suite/selection.c)
target_include_directories(csym_validation PUBLIC .)
target_link_libraries(csym_validation PUBLIC csym_support csym::validate_dependencies)
csym_strict_arithmetic(csym_validation)
csym_add_program(csym-validate SOURCES cli/csym_validate.c LIBRARIES csym_validation)

if(CSYM_TESTS)
  foreach(test measures gallery properties)
    csym_add_test(${test} csym_validation)
  endforeach()
endif()
