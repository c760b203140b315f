! COLLIER prints statistics of its branches here. loopcore keeps none.
module collier_aux
  implicit none

contains

  subroutine PrintStatistics_cll
  end subroutine

  subroutine PrintStatistics2_cll
  end subroutine

  subroutine PrintStatisticsCOLI_cll(noutch)
    integer, intent(in) :: noutch
  end subroutine

end module
