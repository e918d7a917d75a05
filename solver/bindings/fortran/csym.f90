! The Fortran interface of csym; see csym.h for the arguments. Compile this file with your program,
! since module files do not carry over between compilers.
module csym
   use, intrinsic :: iso_c_binding
   implicit none
   private
   public :: csym_csyev, csym_zsyev, csym_zsyevx, csym_zsygv, csym_zsbev, csym_solve
   public :: csym_problem_fault, csym_status_message, csym_options, csym_report, csym_problem
   public :: csym_matrix, csym_dual_vectors

   integer(c_int), parameter, public :: csym_accurate = 0, csym_fast = 1, csym_textbook = 2
   integer(c_int), parameter, public :: csym_double = 0, csym_single = 1, csym_quad = 2
   integer(c_int), parameter, public :: csym_all = 0, csym_nearest = 1, csym_largest = 2, csym_within = 3
   integer(c_int), parameter, public :: csym_smallest_real = 4, csym_largest_real = 5
   integer(c_int), parameter, public :: csym_smallest_imag = 6, csym_largest_imag = 7
   integer(c_int), parameter, public :: csym_eigenpairs = 0, csym_polynomial = 1, csym_takagi = 2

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
      integer(c_size_t) :: memory_limit = 0
      type(c_ptr) :: route = c_null_ptr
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
      integer(c_int) :: krylov_vectors, factorizations, infinite, indeterminate
      integer(c_int) :: found, on_edge, analyses, reserved_too
      integer(c_size_t) :: needed_bytes, available_bytes
      type(c_ptr) :: route
      integer(c_int) :: unconfirmed, reserved_three
   end type

   ! The arrays are given by c_loc.
   type, bind(c) :: csym_problem
      integer(c_size_t) :: size = 0
      integer(c_int) :: precision = csym_double, n = 0, upper = 0, overwrite = 0
      type(c_ptr) :: a = c_null_ptr
      integer(c_int) :: lda = 0, a_diagonals = 0
      type(c_ptr) :: b = c_null_ptr
      integer(c_int) :: ldb = 0, b_diagonals = 0
      integer(c_int) :: select = csym_all, count = 0
      type(c_ptr) :: point = c_null_ptr, start = c_null_ptr
      integer(c_int) :: ldstart = 0, starts = 0
      type(c_ptr) :: w = c_null_ptr, x = c_null_ptr
      integer(c_int) :: ldx = 0, reserved = 0
      type(c_ptr) :: condition = c_null_ptr, error = c_null_ptr
      integer(c_int) :: singular_b = 0, reserved_too = 0
      ! Compressed columns may count from 1.
      type(c_ptr) :: a_starts = c_null_ptr, a_rows = c_null_ptr
      type(c_ptr) :: b_starts = c_null_ptr, b_rows = c_null_ptr
      real(c_double) :: radius = 0
      type(c_funptr) :: make_room = c_null_funptr
      type(c_funptr) :: a_product = c_null_funptr, b_product = c_null_funptr
      type(c_funptr) :: inverse = c_null_funptr
      type(c_ptr) :: data = c_null_ptr
      integer(c_int) :: kind = csym_eigenpairs, degree = 0
      type(c_ptr) :: coefficients = c_null_ptr
   end type

   type, bind(c) :: csym_matrix
      type(c_ptr) :: entries = c_null_ptr
      integer(c_int) :: ld = 0, diagonals = 0
      type(c_ptr) :: starts = c_null_ptr, rows = c_null_ptr
   end type

   ! Letters go as integers, since gfortran 12 passes a dummy argument wrongly to `character, value`.
   interface
      integer(c_int) function c_csyev(jobz, uplo, n, a, lda, w) &
         bind(c, name='csym_csyev')
         import
         integer(c_signed_char), value :: jobz, uplo
         integer(c_int), value :: n, lda
         complex(c_float_complex), intent(inout) :: a(lda, *)
         complex(c_float_complex), intent(out) :: w(*)
      end function

      integer(c_int) function c_zsyev(jobz, uplo, n, a, lda, w) &
         bind(c, name='csym_zsyev')
         import
         integer(c_signed_char), value :: jobz, uplo
         integer(c_int), value :: n, lda
         complex(c_double_complex), intent(inout) :: a(lda, *)
         complex(c_double_complex), intent(out) :: w(*)
      end function

      integer(c_int) function c_zsyevx(jobz, uplo, n, a, lda, w, condition, error, options, report) &
         bind(c, name='csym_zsyevx')
         import
         integer(c_signed_char), value :: jobz, uplo
         integer(c_int), value :: n, lda
         complex(c_double_complex), intent(inout) :: a(lda, *)
         complex(c_double_complex), intent(out) :: w(*)
         real(c_double), intent(out), optional :: condition(*), error(*)
         type(csym_options), intent(in), optional :: options
         type(csym_report), intent(inout), optional :: report
      end function

      integer(c_int) function c_zsygv(jobz, uplo, n, a, lda, b, ldb, w) &
         bind(c, name='csym_zsygv')
         import
         integer(c_signed_char), value :: jobz, uplo
         integer(c_int), value :: n, lda, ldb
         complex(c_double_complex), intent(inout) :: a(lda, *), b(ldb, *)
         complex(c_double_complex), intent(out) :: w(*)
      end function

      integer(c_int) function c_zsbev(jobz, uplo, n, kd, ab, ldab, w, z, ldz) &
         bind(c, name='csym_zsbev')
         import
         integer(c_signed_char), value :: jobz, uplo
         integer(c_int), value :: n, kd, ldab, ldz
         complex(c_double_complex), intent(inout) :: ab(ldab, *)
         complex(c_double_complex), intent(out) :: w(*), z(ldz, *)
      end function

      integer(c_int) function csym_solve(problem, options, report) bind(c)
         import
         type(csym_problem), intent(in) :: problem
         type(csym_options), intent(in), optional :: options
         type(csym_report), intent(inout), optional :: report
      end function

      integer(c_int) function csym_dual_vectors(solved, dual, lddual) bind(c)
         import
         type(csym_problem), intent(in) :: solved
         type(c_ptr), value :: dual
         integer(c_int), value :: lddual
      end function

      type(c_ptr) function c_problem_fault(problem) bind(c, name='csym_problem_fault')
         import
         type(csym_problem), intent(in) :: problem
      end function

      type(c_ptr) function c_status_message(status) bind(c, name='csym_status_message')
         import
         integer(c_int), value :: status
      end function

      integer(c_size_t) function c_length(text) bind(c, name='strlen')
         import
         type(c_ptr), value :: text
      end function
   end interface

contains

   ! As in LAPACK, only the first letter counts.
   pure integer(c_signed_char) function letter(word)
      character(len=*), intent(in) :: word
      letter = 0
      if (len(word) > 0) letter = transfer(word(1:1), letter)
   end function

   function from_c(text) result(copy)
      type(c_ptr), intent(in) :: text
      character(len=:), allocatable :: copy
      character(kind=c_char), pointer :: letters(:)
      copy = ''
      if (.not. c_associated(text)) return
      call c_f_pointer(text, letters, [c_length(text)])
      copy = transfer(letters, repeat(' ', size(letters)))
   end function

   integer(c_int) function csym_csyev(jobz, uplo, n, a, lda, w)
      character(len=*), intent(in) :: jobz, uplo
      integer(c_int), intent(in) :: n, lda
      complex(c_float_complex), intent(inout) :: a(lda, *)
      complex(c_float_complex), intent(out) :: w(*)
      csym_csyev = c_csyev(letter(jobz), letter(uplo), n, a, lda, w)
   end function

   integer(c_int) function csym_zsyev(jobz, uplo, n, a, lda, w)
      character(len=*), intent(in) :: jobz, uplo
      integer(c_int), intent(in) :: n, lda
      complex(c_double_complex), intent(inout) :: a(lda, *)
      complex(c_double_complex), intent(out) :: w(*)
      csym_zsyev = c_zsyev(letter(jobz), letter(uplo), n, a, lda, w)
   end function

   integer(c_int) function csym_zsyevx(jobz, uplo, n, a, lda, w, condition, error, options, report)
      character(len=*), intent(in) :: jobz, uplo
      integer(c_int), intent(in) :: n, lda
      complex(c_double_complex), intent(inout) :: a(lda, *)
      complex(c_double_complex), intent(out) :: w(*)
      real(c_double), intent(out), optional :: condition(*), error(*)
      type(csym_options), intent(in), optional :: options
      type(csym_report), intent(inout), optional :: report
      csym_zsyevx = c_zsyevx(letter(jobz), letter(uplo), n, a, lda, w, condition, error, options, report)
   end function

   integer(c_int) function csym_zsygv(jobz, uplo, n, a, lda, b, ldb, w)
      character(len=*), intent(in) :: jobz, uplo
      integer(c_int), intent(in) :: n, lda, ldb
      complex(c_double_complex), intent(inout) :: a(lda, *), b(ldb, *)
      complex(c_double_complex), intent(out) :: w(*)
      csym_zsygv = c_zsygv(letter(jobz), letter(uplo), n, a, lda, b, ldb, w)
   end function

   integer(c_int) function csym_zsbev(jobz, uplo, n, kd, ab, ldab, w, z, ldz)
      character(len=*), intent(in) :: jobz, uplo
      integer(c_int), intent(in) :: n, kd, ldab, ldz
      complex(c_double_complex), intent(inout) :: ab(ldab, *)
      complex(c_double_complex), intent(out) :: w(*), z(ldz, *)
      csym_zsbev = c_zsbev(letter(jobz), letter(uplo), n, kd, ab, ldab, w, z, ldz)
   end function

   ! Empty if nothing is wrong.
   function csym_problem_fault(problem) result(text)
      type(csym_problem), intent(in) :: problem
      character(len=:), allocatable :: text
      text = from_c(c_problem_fault(problem))
   end function

   function csym_status_message(status) result(text)
      integer(c_int), intent(in) :: status
      character(len=:), allocatable :: text
      text = from_c(c_status_message(status))
   end function
end module
