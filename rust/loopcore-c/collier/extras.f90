! What COLLIER offers beside its integrals.
module collier_aux
  implicit none

contains

  ! On the cut, the sign of eps picks the side. Without eps it is the lower one.
  function dilog_cll(z, eps)
    use loopcore_collier_native, only: dp, dilogarithm
    complex(dp), intent(in) :: z
    real(dp), intent(in), optional :: eps
    complex(dp) :: dilog_cll
    real(dp) :: side
    side = -1
    if (present(eps)) side = eps
    dilog_cll = dilogarithm(z%re, merge(z%im, sign(0.0_dp, side), abs(z%im) > 0))
  end function

  ! loopcore keeps no statistics.
  subroutine PrintStatistics_cll
  end subroutine

  subroutine PrintStatistics2_cll
  end subroutine

  subroutine PrintStatisticsCOLI_cll(noutch)
    integer, intent(in) :: noutch
  end subroutine

end module
