! What module COLLIER does besides integrals. The argument names a subroutine; a failed check stops.
program behaviour
  use COLLIER
  use, intrinsic :: ieee_arithmetic
  implicit none
  integer, parameter :: dp = kind(1d0)
  complex(dp), parameter :: zero = 0, one = 1
  character(32) :: name

  call get_command_argument(1, name)
  select case (name)
  case ("settings"); call settings
  case ("submodules"); call submodules
  case ("values"); call values
  case ("flags"); call flags
  case ("stop", "stop_early"); call stops(name == "stop_early")
  case ("files"); call files
  case ("units"); call units
  case ("history"); call history
  case ("threads"); call threads
  case default; error stop "unknown name"
  end select

contains

  subroutine check(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (.not. holds) error stop what
  end subroutine

  ! Checks both flags, and clears them.
  subroutine check_flags(accuracy, error, what)
    integer, intent(in) :: accuracy, error
    character(*), intent(in) :: what
    integer :: found(2)
    call GetAccFlag_cll(found(1))
    call GetErrFlag_cll(found(2))
    call check(all(found == [accuracy, error]), what)
    call InitAccFlag_cll
    call InitErrFlag_cll
  end subroutine

  function all_settings() result(x)
    real(dp) :: x(14)
    integer :: i(6)
    logical :: permutes
    call GetMuUV2_cll(x(1)); call GetMuIR2_cll(x(2)); call GetDeltaUV_cll(x(3)); call GetDeltaIR_cll(x(4), x(5))
    call GetReqAcc_cll(x(6)); call GetCritAcc_cll(x(7)); call GetCheckAcc_cll(x(8))
    call GetMode_cll(i(1)); call GetErrStop_cll(i(2)); call GetNminf_cll(i(3))
    call GetRitmax_cll(i(4)); call GetTenRed_cll(i(5)); call GetArgPerm_cll(permutes)
    i(6) = merge(1, 0, permutes)
    x(9:) = i
  end function

  subroutine settings
    real(dp), parameter :: defaults(*) = [real(dp) :: 1, 1, 0, 0, 0, 1d-8, 1d-1, 1d-2, 1, -8, 0, 14, 6, 0]
    real(dp), parameter :: changed(*) = [real(dp) :: 2, 3, 4, 5, 6, 1d-9, 1d-3, 1d-5, 3, -11, 3, 9, 7, 1]
    complex(dp) :: small(3)
    character(5) :: version
    integer :: first, second
    call check(.not. IsInitialized_cll(), "not initialised")
    call Init_cll(Nmax=6, rmax=4, folder_name="", noreset=.false.)
    call check(IsInitialized_cll() .and. all(all_settings() == defaults), "defaults")
    call SetMuUV2_cll(mu2=2d0); call SetMuIR2_cll(mu2=3d0); call SetDeltaUV_cll(delta=4d0)
    call SetDeltaIR_cll(delta2=6d0, delta1=5d0); call SetAccuracy_cll(1d-9, 1d-3, 1d-5)
    call SetMode_cll(mode=3); call SetErrStop_cll(-11); call SetRitmax_cll(9); call SetTenRed_cll(7)
    call SwitchOnArgPerm_cll
    call SetMinf2_cll(4, [one, zero, 2*one, one]); call AddMinf2_cll(3*one); call AddMinf2_cll(2*one)
    call GetMinf2_cll(small)
    call check(all(all_settings() == changed) .and. all(small == [1, 2, 3]), "changed")

    call SetMuUV2_cll(-1d0); call check_flags(0, -10, "a negative scale")
    call SetDeltaUV_cll(ieee_value(1d0, ieee_quiet_nan)); call check_flags(0, -10, "a NaN")
    call SetMode_cll(4); call check_flags(0, -10, "an unknown mode")
    call SetMinf2_cll(2, [5*one, -one]); call check_flags(0, -10, "a negative small mass")
    call check(all(all_settings() == changed), "bad values change nothing")

    call Init_cll(2, noreset=.true.)
    call check(all(all_settings() == defaults), "noreset is only about files")
    call AddMinf2_cll(one); call ClearMinf2_cll
    call SwitchOffTenRed_cll; call SwitchOnTenRed_cll; call SwitchOnArgPerm_cll; call SwitchOffArgPerm_cll
    call InitCacheSystem_cll(2, 6); call AddNewCache_cll(first, 4); call AddNewCache_cll(second, 4)
    call SetCacheLevel_cll(1, 4); call SetCacheMode_cll(1, 0); call SetNopt_cll(1, 5)
    call SwitchOffCache_cll(1); call SwitchOnCache_cll(1); call SwitchOffCacheSystem0_cll
    call SetInfOutLev_cll(2); call SetMaxInfOut_cll(5); call SetMaxErrOutCOLI_cll(5); call SetMaxErrOutDD_cll(5)
    call InitErrCntCOLI_cll; call InitErrCntDD_cll; call PrintStatistics_cll; call PrintStatistics2_cll
    call check(all(all_settings() == defaults) .and. first == 3 .and. second == 4, "switches")
    call GetVersionNumber_cll(version)
    call check(version == "1.2.9", "version")
    call check(all([GetNc_cll(1, 5), GetNc_cll(3, 6), GetNc_cll(7, 6), GetNt_cll(6)] == [3, 50, 1163, 210]), "sizes")
  end subroutine

  subroutine submodules
    use collier_global, only: stdout_cll
    use collier_init, only: start => Init_cll, error_flag => GetErrFlag_cll
    use collier_coefs, only: scalar => B0_cll
    use collier_tensors, only: tensor => TNten_cll
    use cache, only: off => SwitchOffCacheSystem_cll, on => SwitchOnCacheSystem_cll
    complex(dp), external :: B1_coli
    complex(dp) :: b0, t(1), uv(1)
    integer :: flag
    open (newunit=stdout_cll, file="chosen")
    call start(2); call off; call on; call SwitchOffErrStop_cll
    call scalar(b0, zero, 2*one, 2*one)
    call tensor(t, uv, [2*one], 1, 0)
    call check(abs(b0 + log(2d0)) < 1d-14 .and. abs(t(1) - 2*(b0 + 1)) < 1d-14, "values")
    call check(abs(B1_coli(zero, 2*one, 2*one) + b0/2) < 1d-14, "B1")
    call SetMode_cll(0); call error_flag(flag)
    call check(flag == -10, "flag")
  end subroutine

  subroutine show(label, numbers)
    character(*), intent(in) :: label
    real(dp), intent(in) :: numbers(:)
    print "(a, *(es25.16e3))", label, numbers
  end subroutine

  ! Without Init_cll and InitEvent_cll, which change nothing.
  subroutine values
    complex(dp), parameter :: hard(6) = [0d0, 0d0, 1d4, -6.0001d4, -4d4, 2d4], z(4) = [0d0, 8315d0, 0d0, 0d0]
    complex(dp) :: c(7), c_uv(7), d(46), d_uv(46), wide(2, 50), wide_uv(50, 2)
    real(dp) :: error(0:4), second(0:4)
    integer :: mode
    call AddMinf2_cll(2*one); call SetMuIR2_cll(1d-6)
    call C_cll(c, c_uv, 2*one, 50*one, 2*one, zero, 2*one, 2*one, 2)
    call show("small", transfer(c, [1d0]))
    call ClearMinf2_cll; call SetMuIR2_cll(1d0)
    call B0_cll(c(1), 9*one, one, one); call B0_cll(c(2), (9d0, -0.7d0), one, one)
    call DB1_cll(c(3), (9d0, -0.7d0), one, one)
    call show("complex", transfer(c(:3), [1d0]))
    do mode = 1, 3
      call SetMode_cll(mode); call SetReqAcc_cll(1d-2**(3 + mode))
      call D_cll(d, d_uv, hard, z, 4, Derr=error, Derr2=second)
      call check(all(error == second), "both estimates")
      call show("modes", transfer(d, [1d0])); call show("errors", error)
    end do
    ! Lists may have strides and room to spare, and momenta the imaginary parts that rounding leaves.
    wide = 7
    call TN_cll(wide(1, :), wide_uv(:, 2), hard + (0d0, 1d-12), z, 4, 4)
    call check(all(wide(1, :46) == d) .and. all(wide_uv(:46, 2) == d_uv) .and. all(wide(2, :) == 7), "strides")
    call check_flags(0, 0, "all is well")
  end subroutine

  subroutine flags
    complex(dp) :: x, t(15), uv(15), b(0:0, 0:1), b_uv(0:0, 0:1), p(0:3, 1)
    real(dp) :: error(0:2)
    call Init_cll(3, folder_name="")
    call SetReqAcc_cll(1d-30); call B0_cll(x, 9*one, one, 2*one); call check_flags(-1, 0, "required")
    call SetCritAcc_cll(1d-25); call B0_cll(x, 9*one, one, 2*one)
    call SetAccuracy_cll(1d-8, 1d-1, 1d-2); call A0_cll(x, one); call check_flags(-2, 0, "flags stay")
    call DB0_cll(x, 4*one, one, one); call InitEvent_cll(5); call check_flags(0, 0, "a new event")
    call DB_cll(b, b_uv, 4*one, one, one, 1, error); call check_flags(-2, -7, "no value, and no stop")
    call check(ieee_is_nan(b(0, 0)%re) .and. error(0) > huge(1d0), "NaN")

    call SwitchOffErrStop_cll
    call C_cll(t, uv, (9d0, -1d-3), one, one, one, one, one, 2, error); call check_flags(-2, -10, "complex")
    call check(all(ieee_is_nan(t%re)) .and. all(error > huge(1d0)), "nothing passes for a result")
    p(:, 1) = [2*one, (0d0, 1d0), zero, zero]
    call TNten_cll(t, uv, p, [5*one], [one, one], 2, 2); call check_flags(-2, -10, "complex momentum")
    call B_cll(b, b_uv, one, one, one, 1000000); call check_flags(-2, -10, "rank")
    call TN_cll(t, uv, [one], [one, one], 2, -1); call check_flags(-2, -10, "negative rank")
    call TN_cll(t, uv, [one], [one, one], 11, 0); call check_flags(-2, -10, "N")
    call TN_cll(t, uv, [one], [one, one], 3, 0); call check_flags(-2, -10, "few invariants")
    call TN_cll(t(:3), uv, [one], [one, one], 2, 2); call check_flags(-2, -10, "a short list")
    call A0_cll(x, (1d0, 0.1d0)); call check_flags(-2, -10, "a width of the wrong sign")
    call A0_cll(x, one); call check_flags(0, 0, "later calls work")
    call check(abs(x - 1) < 1d-14, "A0")
  end subroutine

  subroutine stops(early)
    logical, intent(in) :: early
    complex(dp) :: x, t(1), uv(1)
    call Init_cll(2, folder_name="")
    call SetErrOutLev_cll(0)
    if (early) call SetErrStop_cll(-7)
    print "(a)", "first"
    call DB0_cll(x, 4*one, one, one)
    print "(a)", "second"
    call TN_cll(t, uv, [one], [one, one], 2, 500)
    print "(a)", "third"
  end subroutine

  ! Each is an error, a critical point, and in mode 3 a failed check.
  subroutine spoilt_points(count)
    integer, intent(in) :: count
    complex(dp) :: x
    integer :: k
    do k = 1, count
      call DB0_cll(x, 4*one, one, one)
      call B0_cll(x, one*ieee_value(1d0, ieee_quiet_nan), one, one)
    end do
  end subroutine

  subroutine files
    character(20) :: folder
    call Init_cll(4, 4, "deep/logs")
    call GetOutputFolder_cll(folder)
    call check(folder == "deep/logs", "folder")
    call InitMonitoring_cll; call SetMode_cll(3); call SetMaxErrOut_cll(7)
    call SetMaxCritPoints_cll(2, 2); call SetMaxCritPointsDB_cll(1)
    call SetMaxCheck_cll([9, 4, 9, 9]); call SetMaxCheckDB_cll(0)
    call spoilt_points(10)
    call Init_cll(4, 4, "other", noreset=.true.); call SetMode_cll(3)
    call InitErrCnt_cll; call InitPointsCnt_cll; call InitCheckCnt_cll; call InitCheckCntDB_cll
    call spoilt_points(1)
    call SwitchOffFileOutput_cll; call spoilt_points(1); call SwitchOnFileOutput_cll
    call SetOutputFolder_cll("late"); call SetMaxCritPoints_cll([0, 0, 0, 0]); call SetMaxCheck_cll(0, 2)
    call spoilt_points(1)
  end subroutine

  subroutine units
    integer :: found(6)
    call Init_cll(4)
    call spoilt_points(200)
    call InitErrCnt_cll; call InitMonitoring_cll; call SetMode_cll(3)
    call Setnerrout_cll(6); call Setncheckout_cll(6); call Setncritpointsout_cll(6)
    call SetnerroutCOLI_cll(11); call SetnerroutDD_cll(12); call Setninfout_cll(13)
    call Getnerrout_cll(found(1)); call Getncheckout_cll(found(2)); call Getncritpointsout_cll(found(3))
    call GetnerroutCOLI_cll(found(4)); call GetnerroutDD_cll(found(5)); call Getninfout_cll(found(6))
    call check(all(found == [6, 6, 6, 11, 12, 13]), "units")
    call spoilt_points(1)
  end subroutine

  ! One of a family of tensors with every kind of pole, of which some share sub-integrals.
  function member(k) result(t)
    integer, intent(in) :: k
    complex(dp) :: t(70), uv(70), p(0:3, 3), s(6), masses2(4)
    p = reshape([5, 0, 3, 4, 9, 1, 1, 5, 3, 2, -1, 2], [4, 3])*(1 + k/4*0.125d0)
    s = [square(p(:, 1)), square(p(:, 2) - p(:, 1)), square(p(:, 3) - p(:, 2)), square(p(:, 3)), &
         square(p(:, 2)), square(p(:, 3) - p(:, 1))]
    masses2 = [zero, zero, mod(k, 2)*one + 1, zero]
    t = 0
    if (mod(k, 4) < 2) then
      call TNten_cll(t, uv, p, s, masses2, 4, 4)
    else
      call TNten_cll(t(:35), uv, p(:, :2), s([1, 2, 5]), masses2(:3), 3, 3)
    end if
  end function

  complex(dp) function square(p)
    complex(dp), intent(in) :: p(0:3)
    square = p(0)**2 - sum(p(1:)**2)
  end function

  ! Each bit of `choice` changes one setting.
  subroutine choose(choice)
    integer, intent(in) :: choice
    call SetDeltaUV_cll(1d0*ibits(choice, 0, 1))
    call SetDeltaIR_cll(2d0*ibits(choice, 1, 1), 3d0*ibits(choice, 0, 1))
    call SetMuIR2_cll(1d0 + ibits(choice, 2, 1))
    call SetMuUV2_cll(1d0 + 4*ibits(choice, 3, 1))
    call SetMinf2_cll(ibits(choice, 4, 1), [one])
  end subroutine

  logical function agree(a, b)
    complex(dp), intent(in) :: a(:), b(:)
    agree = all(abs(a - b) <= 2d-8*maxval(abs(b)))
  end function

  ! No result depends on the calls, events and settings before it.
  subroutine history
    complex(dp), allocatable :: known(:, :, :)
    integer :: k, choice, step, dice
    allocate (known(70, 0:15, 0:31))
    do choice = 0, 31
      do k = 0, 15
        ! A change of mode empties every cache.
        call SetMode_cll(2); known(:, k, choice) = member(k); call SetMode_cll(1)
        call choose(choice)
        known(:, k, choice) = member(k)
      end do
    end do
    call InitCacheSystem_cll(3, 4)
    dice = 1
    choice = 31
    do step = 1, 20000
      dice = mod(dice*75 + 74, 65537)
      if (mod(dice, 7) == 0) choice = ieor(choice, mod(dice, 8))
      if (mod(dice, 101) == 0) choice = mod(dice, 32)
      if (mod(dice, 23) == 0) call InitEvent_cll(mod(dice, 3) + 1)
      call choose(choice)
      k = merge(mod(step, 16), mod(dice, 16), step < 10000)
      call check(agree(member(k), known(:, k, choice)), "history")
    end do
    ! More than fits into the memory for repeated calls.
    do step = 1, 2
      do k = 0, 6000
        known(:, 0, 0) = member(k)
        if (k > 0 .and. k < 16) call check(agree(known(:, 0, 0), known(:, k, choice)), "overflow")
      end do
    end do
  end subroutine

  subroutine threads
    complex(dp) :: alone(70, 200), shared(70, 200), x
    logical :: good(200)
    integer :: k
    call Init_cll(4); call SetErrOutLev_cll(0); call choose(5)
    !$omp parallel do num_threads(4) schedule(static, 1) private(x)
    do k = 1, 200
      call InitEvent_cll
      if (mod(k, 3) == 0) call DB0_cll(x, 4*one, one, one)
      shared(:, k) = member(k)
      call check_flags(merge(-2, 0, mod(k, 3) == 0), merge(-7, 0, mod(k, 3) == 0), "each thread has its flags")
    end do
    do k = 1, 200
      call check(agree(member(k), shared(:, k)), "settings from before the threads")
    end do
    do k = 1, 200
      call choose(k); alone(:, k) = member(k)
    end do
    !$omp parallel do num_threads(4) schedule(static, 1)
    do k = 1, 200
      call choose(k)
      good(k) = agree(member(k), alone(:, k))
    end do
    call check(all(good), "each thread has the settings that it makes")
    call choose(7)
    !$omp parallel num_threads(4)
    call check(agree(member(7), alone(:, 7)), "until they are made outside")
    !$omp barrier
    !$omp single
    call choose(8)
    !$omp end single
    call check(agree(member(8), alone(:, 8)), "one thread can set for all")
    !$omp end parallel
  end subroutine

end program
