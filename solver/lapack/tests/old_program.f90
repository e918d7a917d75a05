! A program that knows nothing of csym. It stops with a message if a promise of LAPACK is broken.
module last_error
  implicit none
  character(6) :: routine = ''
  integer :: argument = 0
end module

subroutine xerbla(name, info)
  use last_error
  implicit none
  character(*), intent(in) :: name
  integer, intent(in) :: info
  routine = name
  argument = info
end subroutine

program old_program
  use last_error
  implicit none
  integer, parameter :: n = 40, ld = n + 3, dp = kind(1d0)
  complex(dp) :: given(ld, n), a(ld, n), w(n), vl(ld, n), vr(ld, n), best(1)
  complex(dp), allocatable :: work(:)
  complex :: a4(ld, n), w4(n), vl4(ld, n), vr4(ld, n), work4(2 * n)
  real(dp) :: rwork(2 * n), scale(n), norm, rconde(n), rcondv(n)
  real :: rwork4(2 * n), scale4(n), norm4, rconde4(n), rcondv4(n)
  integer :: i, j, info, ilo, ihi, lwork

  given = 7
  do concurrent (i = 1:n, j = 1:n)
    given(i, j) = cmplx(sin(1d0 * i * j), cos(1d0 * (i * i + j * j)), dp)
  end do
  call zgeev('V', 'V', n, a, ld, w, vl, ld, vr, ld, best, -1, rwork, info)
  lwork = int(best(1))
  call require(info == 0 .and. lwork >= 2 * n, 'query')
  allocate (work(max(lwork, n * n + 2 * n)))

  do i = 1, 2
    a = given
    call zgeev('V', 'v', n, a, ld, w, vl, ld, vr, ld, work, lwork, rwork, info)
    call check_pairs(epsilon(1d0))
    call require(int(work(1)) == lwork, 'WORK(1)')

    a = given
    call zgeevx('B', 'V', 'V', 'E', n, a, ld, w, vl, ld, vr, ld, ilo, ihi, scale, norm, rconde, &
                rcondv, work, lwork, rwork, info)
    call check_extras(epsilon(1d0))

    a = given
    rcondv = -1
    call zgeevx('N', 'V', 'V', 'B', n, a, ld, w, vl, ld, vr, ld, ilo, ihi, scale, norm, rconde, &
                rcondv, work, size(work), rwork, info)
    call check_extras(epsilon(1d0))
    call require(all(rcondv > 0) .and. all([(a(j, j) == w(j), j = 1, n)]), 'RCONDV and Schur form')

    a4 = cmplx(given)
    call cgeev('V', 'V', n, a4, ld, w4, vl4, ld, vr4, ld, work4, 2 * n, rwork4, info)
    w = w4; vl = vl4; vr = vr4
    call check_pairs(1d0 * epsilon(1.0))

    a4 = cmplx(given)
    call cgeevx('S', 'V', 'V', 'E', n, a4, ld, w4, vl4, ld, vr4, ld, ilo, ihi, scale4, norm4, &
                rconde4, rcondv4, work4, 2 * n, rwork4, info)
    w = w4; vl = vl4; vr = vr4; scale = scale4; norm = norm4; rconde = rconde4
    call check_extras(1d0 * epsilon(1.0))

    if (i == 1) call check_wrong_arguments
    given(n - 1, n) = given(n - 1, n) + 1d-3
  end do
  print '(a)', 'done'

contains

  subroutine require(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (.not. holds) error stop what
  end subroutine

  subroutine check_pairs(eps)
    real(dp), intent(in) :: eps
    real(dp) :: limit
    integer :: k
    limit = 20 * eps * sqrt(sum(abs(given(:n, :))**2))
    call require(info == 0, 'INFO')
    do k = 1, n
      associate (x => vr(:n, k), y => vl(:n, k))
        call require(norm2(abs(matmul(given(:n, :), x) - w(k) * x)) < limit, 'right vector')
        call require(norm2(abs(matmul(conjg(y), given(:n, :)) - w(k) * conjg(y))) < limit, 'left vector')
        call require(all(abs([norm2(abs(x)), norm2(abs(y))] - 1) < 20 * eps), 'unit length')
        call require(all(aimag([x(maxloc(abs(x))), y(maxloc(abs(y)))]) == 0), 'largest entry real')
      end associate
    end do
  end subroutine

  subroutine check_extras(eps)
    real(dp), intent(in) :: eps
    integer :: k
    call check_pairs(eps)
    call require(ilo == 1 .and. ihi == n .and. all(scale == 1), 'balancing')
    call require(abs(norm / maxval(sum(abs(given(:n, :)), 1)) - 1) < 20 * eps, 'ABNRM')
    call require(all([(abs(abs(dot_product(vl(:n, k), vr(:n, k))) - rconde(k)) < 100 * eps, k = 1, n)]), 'RCONDE')
  end subroutine

  subroutine refused(name, place)
    character(*), intent(in) :: name
    integer, intent(in) :: place
    call require(info == -place .and. argument == place .and. routine == name, 'XERBLA')
    call require(all(a == given), 'A after a wrong argument')
  end subroutine

  subroutine check_wrong_arguments
    a = given
    call zgeev('X', 'V', n, a, ld, w, vl, ld, vr, ld, work, lwork, rwork, info)
    call refused('ZGEEV', 1)
    call zgeev('N', 'V', n, a, n - 1, w, vl, ld, vr, ld, work, lwork, rwork, info)
    call refused('ZGEEV', 5)
    call zgeev('N', 'V', n, a, ld, w, vl, 1, vr, n - 1, work, lwork, rwork, info)
    call refused('ZGEEV', 10)
    call zgeev('N', 'N', n, a, ld, w, vl, 1, vr, 1, work, 2 * n - 1, rwork, info)
    call refused('ZGEEV', 12)
    call zgeevx('B', 'N', 'V', 'E', n, a, ld, w, vl, ld, vr, ld, ilo, ihi, scale, norm, rconde, &
                rcondv, work, lwork, rwork, info)
    call refused('ZGEEVX', 4)
  end subroutine
end program
