! COLLIER's parameters and flags.
module loopcore_collier_settings
  use loopcore_collier_native
  implicit none
  private
  public :: SetMuUV2_cll, GetMuUV2_cll, SetMuIR2_cll, GetMuIR2_cll, SetDeltaUV_cll, GetDeltaUV_cll
  public :: SetDeltaIR_cll, GetDeltaIR_cll, SetReqAcc_cll, GetReqAcc_cll, SetCritAcc_cll, GetCritAcc_cll
  public :: SetCheckAcc_cll, GetCheckAcc_cll, SetAccuracy_cll, SetMode_cll, GetMode_cll, SetErrStop_cll
  public :: GetErrStop_cll, SwitchOffErrStop_cll, SetMinf2_cll, AddMinf2_cll, ClearMinf2_cll, GetNminf_cll
  public :: GetMinf2_cll, GetAccFlag_cll, InitAccFlag_cll, GetErrFlag_cll, InitErrFlag_cll, SetRitmax_cll
  public :: GetRitmax_cll, SetTenRed_cll, GetTenRed_cll, SwitchOnTenRed_cll, SwitchOffTenRed_cll
  public :: SwitchOnArgPerm_cll, SwitchOffArgPerm_cll, GetArgPerm_cll, restore_settings

  ! These steer COLLIER's own algorithms, and are only kept for their getters.
  integer :: highest_iteration = 14, first_tensor_reduction = 6
  logical :: permutes = .false.

contains

  subroutine SetMuUV2_cll(mu2)
    real(dp), intent(in) :: mu2
    call set(mu_uv2, mu2)
  end subroutine

  subroutine GetMuUV2_cll(mu2)
    real(dp), intent(out) :: mu2
    mu2 = setting(mu_uv2)
  end subroutine

  subroutine SetMuIR2_cll(mu2)
    real(dp), intent(in) :: mu2
    call set(mu_ir2, mu2)
  end subroutine

  subroutine GetMuIR2_cll(mu2)
    real(dp), intent(out) :: mu2
    mu2 = setting(mu_ir2)
  end subroutine

  subroutine SetDeltaUV_cll(delta)
    real(dp), intent(in) :: delta
    call set(delta_uv, delta)
  end subroutine

  subroutine GetDeltaUV_cll(delta)
    real(dp), intent(out) :: delta
    delta = setting(delta_uv)
  end subroutine

  subroutine SetDeltaIR_cll(delta1, delta2)
    real(dp), intent(in) :: delta1, delta2
    call set(delta_ir1, delta1)
    call set(delta_ir2, delta2)
  end subroutine

  subroutine GetDeltaIR_cll(delta1, delta2)
    real(dp), intent(out) :: delta1, delta2
    delta1 = setting(delta_ir1)
    delta2 = setting(delta_ir2)
  end subroutine

  subroutine SetReqAcc_cll(acc)
    real(dp), intent(in) :: acc
    call set(required_accuracy, acc)
  end subroutine

  subroutine GetReqAcc_cll(acc)
    real(dp), intent(out) :: acc
    acc = setting(required_accuracy)
  end subroutine

  subroutine SetCritAcc_cll(acc)
    real(dp), intent(in) :: acc
    call set(critical_accuracy, acc)
  end subroutine

  subroutine GetCritAcc_cll(acc)
    real(dp), intent(out) :: acc
    acc = setting(critical_accuracy)
  end subroutine

  subroutine SetCheckAcc_cll(acc)
    real(dp), intent(in) :: acc
    call set(check_accuracy, acc)
  end subroutine

  subroutine GetCheckAcc_cll(acc)
    real(dp), intent(out) :: acc
    acc = setting(check_accuracy)
  end subroutine

  subroutine SetAccuracy_cll(acc0, acc1, acc2)
    real(dp), intent(in) :: acc0, acc1, acc2
    call SetReqAcc_cll(acc0)
    call SetCritAcc_cll(acc1)
    call SetCheckAcc_cll(acc2)
  end subroutine

  subroutine SetMode_cll(mode)
    integer, intent(in) :: mode
    call set(the_mode, real(mode, dp))
  end subroutine

  subroutine GetMode_cll(mode)
    integer, intent(out) :: mode
    mode = nint(setting(the_mode))
  end subroutine

  subroutine SetErrStop_cll(errstop)
    integer, intent(in) :: errstop
    call set(stop_level, real(errstop, dp))
  end subroutine

  subroutine GetErrStop_cll(errstop)
    integer, intent(out) :: errstop
    errstop = nint(setting(stop_level))
  end subroutine

  subroutine SwitchOffErrStop_cll
    call SetErrStop_cll(-20)
  end subroutine

  subroutine SetMinf2_cll(nminf, minf2)
    integer, intent(in) :: nminf
    complex(dp), intent(in) :: minf2(nminf)
    call set_small_masses(minf2, nminf, .false._c_bool, in_parallel())
  end subroutine

  subroutine AddMinf2_cll(m2)
    complex(dp), intent(in) :: m2
    call set_small_masses([m2], 1, .true._c_bool, in_parallel())
  end subroutine

  subroutine ClearMinf2_cll
    call SetMinf2_cll(0, [complex(dp) ::])
  end subroutine

  subroutine GetNminf_cll(nminf)
    integer, intent(out) :: nminf
    nminf = small_masses(room=0)
  end subroutine

  subroutine GetMinf2_cll(minf2)
    complex(dp) :: minf2(*)
    integer :: nminf
    call GetNminf_cll(nminf)
    nminf = small_masses(minf2, nminf)
  end subroutine

  subroutine GetAccFlag_cll(val)
    integer, intent(out) :: val
    val = flag(accuracy_flag)
  end subroutine

  subroutine InitAccFlag_cll
    call clear_flag(accuracy_flag)
  end subroutine

  subroutine GetErrFlag_cll(val)
    integer, intent(out) :: val
    val = flag(error_flag)
  end subroutine

  subroutine InitErrFlag_cll
    call clear_flag(error_flag)
  end subroutine

  subroutine SetRitmax_cll(ritmax)
    integer, intent(in) :: ritmax
    highest_iteration = ritmax
  end subroutine

  subroutine GetRitmax_cll(ritmax)
    integer, intent(out) :: ritmax
    ritmax = highest_iteration
  end subroutine

  subroutine SetTenRed_cll(tenred)
    integer, intent(in) :: tenred
    first_tensor_reduction = tenred
  end subroutine

  subroutine GetTenRed_cll(tenred)
    integer, intent(out) :: tenred
    tenred = first_tensor_reduction
  end subroutine

  subroutine SwitchOnTenRed_cll
    call SetTenRed_cll(6)
  end subroutine

  subroutine SwitchOffTenRed_cll
    call SetTenRed_cll(999)
  end subroutine

  subroutine SwitchOnArgPerm_cll
    permutes = .true.
  end subroutine

  subroutine SwitchOffArgPerm_cll
    permutes = .false.
  end subroutine

  subroutine GetArgPerm_cll(argperm)
    logical, intent(out) :: argperm
    argperm = permutes
  end subroutine

  subroutine restore_settings
    call reset_settings(in_parallel())
    call SetRitmax_cll(14)
    call SwitchOnTenRed_cll
    call SwitchOffArgPerm_cll
  end subroutine

  subroutine set(key, number)
    integer, intent(in) :: key
    real(dp), intent(in) :: number
    call set_setting(key, number, in_parallel())
  end subroutine

end module
