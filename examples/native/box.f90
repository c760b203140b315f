! A box with a Z boson whose Gram determinant nearly vanishes, written as for COLLIER.
!
!     gfortran box.f90 $(pkg-config --cflags --libs collier)
program box
  use COLLIER
  implicit none
  integer, parameter :: dp = kind(1d0), rank = 4
  complex(dp), parameter :: invariants(6) = [0d0, 0d0, 1d4, -6.0001d4, -4d4, 2d4]
  complex(dp), parameter :: masses2(4) = [0d0, 91.1876d0**2, 0d0, 0d0]
  complex(dp), dimension(0:rank/2, 0:rank, 0:rank, 0:rank) :: d, d_uv
  real(dp) :: error(0:rank)
  integer :: flag

  call Init_cll(4)
  call SetReqAcc_cll(1d-10)
  call InitEvent_cll
  call D_cll(d, d_uv, invariants, masses2, rank, error)
  call GetAccFlag_cll(flag)
  if (flag /= 0) error stop "the required accuracy was not reached"
  print "(a, es15.8, sp, es16.8, ss, a, es7.0)", "D0012 = ", d(1, 1, 1, 0), " i, absolute error", error(4)
end program
