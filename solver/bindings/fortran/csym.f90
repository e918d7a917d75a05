! The Fortran interface of csym; see csym.h for the arguments. Compile this file with your program,
! since module files do not carry over between compilers.
module csym
   use, intrinsic :: iso_c_binding
   implicit none
   private
   public :: csym_csyev, csym_zsyev, csym_zsyevx, csym_options, csym_report

   integer(c_int), parameter, public :: csym_accurate = 0, csym_fast = 1, csym_textbook = 2

   ! Set the member size to c_sizeof of the variable before a call.
   type, bind(c) :: csym_options
      integer(c_size_t) :: size = 0
      integer(c_int) :: method = csym_accurate, kernels = 0
      real(c_double) :: tolerance = 0
      integer(c_int) :: max_iterations = 0, reserved = 0
      integer(c_int64_t) :: seed = 0
      type(c_ptr) :: workspace = c_null_ptr
      type(c_funptr) :: progress = c_null_funptr
      type(c_ptr) :: progress_data = c_null_ptr
   end type

   type, bind(c) :: csym_report
      integer(c_size_t) :: size = 0
      integer(c_int) :: path, kernels, ill_conditioned, inaccurate
      integer(c_int) :: sweeps, restarts, corrections, working_bits
      real(c_double) :: growth, residual
      integer(c_size_t) :: peak_bytes
      real(c_double) :: seconds_reduce, seconds_iterate, seconds_vectors
      real(c_double) :: seconds_refine, seconds_fallback
      integer(c_int) :: not_orthogonal, deflated, set_apart, reserved
   end type

   interface
      integer(c_int) function csym_csyev(jobz, uplo, n, a, lda, w) bind(c)
         import
         character(kind=c_char), value :: jobz, uplo
         integer(c_int), value :: n, lda
         complex(c_float_complex), intent(inout) :: a(lda, *)
         complex(c_float_complex), intent(out) :: w(*)
      end function

      integer(c_int) function csym_zsyev(jobz, uplo, n, a, lda, w) bind(c)
         import
         character(kind=c_char), value :: jobz, uplo
         integer(c_int), value :: n, lda
         complex(c_double_complex), intent(inout) :: a(lda, *)
         complex(c_double_complex), intent(out) :: w(*)
      end function

      integer(c_int) function csym_zsyevx(jobz, uplo, n, a, lda, w, condition, error, options, &
                                          report) bind(c)
         import
         character(kind=c_char), value :: jobz, uplo
         integer(c_int), value :: n, lda
         complex(c_double_complex), intent(inout) :: a(lda, *)
         complex(c_double_complex), intent(out) :: w(*)
         real(c_double), intent(out), optional :: condition(*), error(*)
         type(csym_options), intent(in), optional :: options
         type(csym_report), intent(inout), optional :: report
      end function
   end interface
end module
