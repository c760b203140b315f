! Both stand-ins in one program, each with its own settings.
program both
  use COLLIER
  implicit none
#include "looptools.h"
  ComplexType, parameter :: one = 1
  ComplexType :: a
  call Init_cll(1); call SetDeltaUV_cll(2d0)
  call ltini; call setdelta(5d0)
  call A0_cll(a, one)
  print *, "values", dble(a), dble(A0(1d0)), dimag(dilog_cll(3*one)), dimag(dilog_cll(3*one, 1d0))
end program
