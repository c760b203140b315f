! The variables that programs for COLLIER reach into.
module collier_global
  implicit none

  ! If it is another unit when Init_cll is called, error messages go there.
  integer :: stdout_cll = 6
  ! The unit of an output that has none.
  integer, parameter :: closed_cll = -999

end module
