! Initialisation, and with it all of COLLIER's setters and getters.
module collier_init
  use loopcore_collier_output
  use loopcore_collier_settings
  implicit none
  private :: restore_output, restore_settings, is_initialized, binomial

  logical :: is_initialized = .false.

contains

  ! Nmax and rmax set no limit: loopcore makes its tables when they are first needed.
  subroutine Init_cll(Nmax, rmax, folder_name, noreset)
    use cache, only: InitCacheSystem_cll
    integer, intent(in) :: Nmax
    integer, intent(in), optional :: rmax
    character(*), intent(in), optional :: folder_name
    logical, intent(in), optional :: noreset
    logical :: keeps_output
    keeps_output = .false.
    if (present(noreset)) keeps_output = noreset .and. is_initialized
    if (.not. keeps_output) call restore_output(folder_name)
    call restore_settings
    call InitCacheSystem_cll(0, Nmax)
    is_initialized = .true.
  end subroutine

  logical function IsInitialized_cll()
    IsInitialized_cll = is_initialized
  end function

  subroutine InitEvent_cll(Ncache)
    use loopcore_collier_native, only: next_event
    integer, intent(in), optional :: Ncache
    if (present(Ncache)) then
      call next_event(Ncache)
    else
      call next_event(1)
    end if
  end subroutine

  ! That of the COLLIER whose interface this is.
  subroutine GetVersionNumber_cll(version)
    character(*), intent(out) :: version
    version = "1.2.9"
  end subroutine

  ! The number of coefficients up to rank r. With k pairs 00, N - 1 indices share up to r - 2k places.
  pure integer function GetNc_cll(N, r)
    integer, intent(in) :: N, r
    integer :: places
    GetNc_cll = 0
    do places = r, 0, -2
      GetNc_cll = GetNc_cll + binomial(places + N - 1, N - 1)
    end do
  end function

  ! The number of tensor components up to rank r.
  pure integer function GetNt_cll(r)
    integer, intent(in) :: r
    GetNt_cll = binomial(r + 4, 4)
  end function

  pure integer function binomial(n, k)
    use, intrinsic :: iso_fortran_env, only: int64
    integer, intent(in) :: n, k
    integer :: i
    binomial = merge(1, 0, 0 <= k .and. k <= n)
    do i = 1, k
      binomial = int(int(binomial, int64)*(n - k + i)/i)
    end do
  end function

end module
