! COLLIER's switches for messages and files.
module loopcore_collier_output
  use collier_global
  use loopcore_collier_native
  implicit none
  private
  public :: SetOutputFolder_cll, GetOutputFolder_cll, SwitchOnFileOutput_cll, SwitchOffFileOutput_cll
  public :: InitMonitoring_cll, SetErrOutLev_cll, GetErrOutLev_cll, SetInfOutLev_cll, GetInfOutLev_cll
  public :: Setnerrout_cll, Getnerrout_cll, Setncheckout_cll, Getncheckout_cll, Setncritpointsout_cll
  public :: Getncritpointsout_cll, SetnerroutCOLI_cll, GetnerroutCOLI_cll, SetnerroutDD_cll
  public :: GetnerroutDD_cll, Setninfout_cll, Getninfout_cll, SetMaxErrOut_cll, InitErrCnt_cll
  public :: SetMaxCheckDB_cll, SetMaxCritPointsDB_cll, InitCheckCnt_cll, InitCheckCntDB_cll
  public :: InitPointsCnt_cll, SetMaxErrOutCOLI_cll, SetMaxErrOutDD_cll, SetMaxInfOut_cll
  public :: InitErrCntCOLI_cll, InitErrCntDD_cll, SetMaxCheck_cll, SetMaxCritPoints_cll, restore_output

  interface SetMaxCheck_cll
    module procedure limit_checks, limit_all_checks
  end interface
  interface SetMaxCritPoints_cll
    module procedure limit_critical, limit_all_critical
  end interface
  ! The names in the manual's table of parameters.
  public :: SetMaxCrit_cll, SetMaxCritDB_cll
  interface SetMaxCrit_cll
    module procedure limit_critical, limit_all_critical
  end interface
  interface SetMaxCritDB_cll
    module procedure SetMaxCritPointsDB_cll
  end interface

  integer, parameter :: most_propagators = 10

  ! What the getters return. Nothing is written to the idle units: COLI's, DD's and the information.
  character(4096) :: folder = "output_cll"
  integer :: units(errors:critical_points) = closed_cll, idle_units(3) = closed_cll, levels(2) = [1, 2]

contains

  subroutine restore_output(folder_name)
    character(*), intent(in), optional :: folder_name
    call reset_log
    units(:critical_points - 1) = closed_cll
    idle_units = closed_cll
    levels = [1, 2]
    folder = "output_cll"
    if (present(folder_name)) call SetOutputFolder_cll(folder_name)
    if (stdout_cll /= 6) call Setnerrout_cll(stdout_cll)
  end subroutine

  subroutine SetOutputFolder_cll(fname)
    character(*), intent(in) :: fname
    folder = fname
    call set_folder(fname, len_trim(fname))
  end subroutine

  subroutine GetOutputFolder_cll(fname)
    character(*), intent(out) :: fname
    fname = folder
  end subroutine

  subroutine SwitchOnFileOutput_cll
    call allow_files(.true._c_bool)
  end subroutine

  subroutine SwitchOffFileOutput_cll
    call allow_files(.false._c_bool)
  end subroutine

  subroutine InitMonitoring_cll
    integer :: n
    call switch_topic(critical_points, .true._c_bool)
    do n = 0, most_propagators
      call set_limit(critical_points, n, 50)
    end do
    call InitPointsCnt_cll
  end subroutine

  subroutine SetErrOutLev_cll(erroutlev)
    integer, intent(in) :: erroutlev
    levels(1) = erroutlev
    call switch_topic(errors, logical(erroutlev > 0, c_bool))
  end subroutine

  subroutine GetErrOutLev_cll(erroutlev)
    integer, intent(out) :: erroutlev
    erroutlev = levels(1)
  end subroutine

  subroutine SetInfOutLev_cll(infoutlev)
    integer, intent(in) :: infoutlev
    levels(2) = infoutlev
  end subroutine

  subroutine GetInfOutLev_cll(infoutlev)
    integer, intent(out) :: infoutlev
    infoutlev = levels(2)
  end subroutine

  subroutine Setnerrout_cll(nerrout)
    integer, intent(in), optional :: nerrout
    call direct(errors, nerrout)
  end subroutine

  subroutine Getnerrout_cll(nerrout)
    integer, intent(out) :: nerrout
    nerrout = units(errors)
  end subroutine

  subroutine Setncheckout_cll(ncheckout)
    integer, intent(in), optional :: ncheckout
    call direct(checks, ncheckout)
  end subroutine

  subroutine Getncheckout_cll(ncheckout)
    integer, intent(out) :: ncheckout
    ncheckout = units(checks)
  end subroutine

  subroutine Setncritpointsout_cll(ncpout)
    integer, intent(in), optional :: ncpout
    call direct(critical_points, ncpout)
  end subroutine

  subroutine Getncritpointsout_cll(ncritpointsout)
    integer, intent(out) :: ncritpointsout
    ncritpointsout = units(critical_points)
  end subroutine

  subroutine SetnerroutCOLI_cll(nerrout)
    integer, intent(in), optional :: nerrout
    idle_units(1) = unit_or_closed(nerrout)
  end subroutine

  subroutine GetnerroutCOLI_cll(nerrout)
    integer, intent(out) :: nerrout
    nerrout = idle_units(1)
  end subroutine

  subroutine SetnerroutDD_cll(nerrout)
    integer, intent(in), optional :: nerrout
    idle_units(2) = unit_or_closed(nerrout)
  end subroutine

  subroutine GetnerroutDD_cll(nerrout)
    integer, intent(out) :: nerrout
    nerrout = idle_units(2)
  end subroutine

  subroutine Setninfout_cll(ninfout)
    integer, intent(in), optional :: ninfout
    idle_units(3) = unit_or_closed(ninfout)
  end subroutine

  subroutine Getninfout_cll(ninfout)
    integer, intent(out) :: ninfout
    ninfout = idle_units(3)
  end subroutine

  subroutine SetMaxErrOut_cll(val)
    integer, intent(in) :: val
    call set_limit(errors, 0, val)
  end subroutine

  subroutine InitErrCnt_cll(val)
    integer, intent(in), optional :: val
    call set_count(errors, 0, 0)
    if (present(val)) call set_count(errors, 0, val)
  end subroutine

  subroutine limit_checks(npoints, N)
    integer, intent(in) :: npoints, N
    if (N > 0) call set_limit(checks, N, npoints)
  end subroutine

  subroutine limit_all_checks(npoints)
    integer, intent(in) :: npoints(:)
    integer :: n
    do n = 1, size(npoints)
      call set_limit(checks, n, npoints(n))
    end do
  end subroutine

  subroutine SetMaxCheckDB_cll(npoints)
    integer, intent(in) :: npoints
    call set_limit(checks, 0, npoints)
  end subroutine

  subroutine limit_critical(npoints, N)
    integer, intent(in) :: npoints, N
    if (N > 0) call set_limit(critical_points, N, npoints)
  end subroutine

  subroutine limit_all_critical(npoints)
    integer, intent(in) :: npoints(:)
    integer :: n
    do n = 1, size(npoints)
      call set_limit(critical_points, n, npoints(n))
    end do
  end subroutine

  subroutine SetMaxCritPointsDB_cll(npoints)
    integer, intent(in) :: npoints
    call set_limit(critical_points, 0, npoints)
  end subroutine

  subroutine InitCheckCnt_cll(noreset)
    logical, intent(in), optional :: noreset
    call restart(checks, 1, noreset)
  end subroutine

  subroutine InitCheckCntDB_cll
    call set_count(checks, 0, 0)
  end subroutine

  subroutine InitPointsCnt_cll(noreset)
    logical, intent(in), optional :: noreset
    call restart(critical_points, 0, noreset)
  end subroutine

  ! loopcore has no messages of the kinds that the next five are about.

  subroutine SetMaxErrOutCOLI_cll(val)
    integer, intent(in) :: val
  end subroutine

  subroutine SetMaxErrOutDD_cll(val)
    integer, intent(in) :: val
  end subroutine

  subroutine SetMaxInfOut_cll(val)
    integer, intent(in) :: val
  end subroutine

  subroutine InitErrCntCOLI_cll
  end subroutine

  subroutine InitErrCntDD_cll
  end subroutine

  subroutine direct(topic, unit)
    integer, intent(in) :: topic
    integer, intent(in), optional :: unit
    units(topic) = unit_or_closed(unit)
    call set_unit(topic, units(topic), &
                  merge(c_funloc(write_to_unit), c_null_funptr, units(topic) /= closed_cll))
  end subroutine

  integer function unit_or_closed(unit)
    integer, intent(in), optional :: unit
    unit_or_closed = closed_cll
    if (present(unit)) unit_or_closed = unit
  end function

  subroutine restart(topic, first_class, noreset)
    integer, intent(in) :: topic, first_class
    logical, intent(in), optional :: noreset
    integer :: n
    if (present(noreset)) then
      if (noreset) return
    end if
    do n = first_class, most_propagators
      call set_count(topic, n, 0)
    end do
  end subroutine

end module
