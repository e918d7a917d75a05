! The dimer of eigenvalues.c.
!   gfortran $(pkg-config --variable=includedir csym)/csym/csym.f90 eigenvalues.f90 \
!       $(pkg-config --libs csym)
program eigenvalues
   use, intrinsic :: iso_c_binding
   use csym
   implicit none
   complex(c_double_complex) :: a(2, 2), x(2, 2), w(2)
   real(c_double) :: condition(2)
   type(csym_options) :: options
   type(csym_report) :: report

   a = reshape([(0d0, 0.6d0), (1d0, 0d0), (1d0, 0d0), (0d0, -0.6d0)], [2, 2])
   x = a
   if (csym_zsyev('V', 'L', 2, x, 2, w) /= 0) error stop
   print '(f9.6, 1x, f8.6)', real(w)

   options%size = c_sizeof(options)
   options%method = csym_textbook
   report%size = c_sizeof(report)
   if (csym_zsyevx('V', 'L', 2, a, 2, w, condition, options=options, report=report) /= 0) error stop
   print '(a, f4.2, a, i0, a)', 'condition ', condition(1), ' in ', report%working_bits, ' bits'
end program
