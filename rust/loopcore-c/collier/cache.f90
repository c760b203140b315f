! COLLIER's switches for its caches. What loopcore shares between calls never needs them, since it
! does not rely on the order of the calls.
module cache
  implicit none
  private
  public :: InitCacheSystem_cll, AddNewCache_cll, SetCacheLevel_cll, SetCacheMode_cll, SetNopt_cll
  public :: SwitchOnCacheSystem_cll, SwitchOffCacheSystem_cll, SwitchOffCacheSystem0_cll
  public :: SwitchOnCache_cll, SwitchOffCache_cll

  integer :: caches = 0

contains

  subroutine InitCacheSystem_cll(mnc, Nmax)
    integer, intent(in) :: mnc, Nmax
    caches = mnc
  end subroutine

  subroutine AddNewCache_cll(ncache_out, Nmax)
    integer, intent(out) :: ncache_out
    integer, intent(in) :: Nmax
    caches = caches + 1
    ncache_out = caches
  end subroutine

  subroutine SetCacheLevel_cll(ncache_in, Nmax)
    integer, intent(in) :: ncache_in, Nmax
  end subroutine

  subroutine SetCacheMode_cll(ncache_in, mode_in)
    integer, intent(in) :: ncache_in, mode_in
  end subroutine

  subroutine SetNopt_cll(ncache_in, no)
    integer, intent(in) :: ncache_in, no
  end subroutine

  subroutine SwitchOnCacheSystem_cll
  end subroutine

  subroutine SwitchOffCacheSystem_cll
  end subroutine

  subroutine SwitchOffCacheSystem0_cll
  end subroutine

  subroutine SwitchOnCache_cll(ncache_in)
    integer, intent(in) :: ncache_in
  end subroutine

  subroutine SwitchOffCache_cll(ncache_in)
    integer, intent(in) :: ncache_in
  end subroutine

end module
