! What the stand-in for LoopTools does besides integrals. The argument names a subroutine; a failed check stops.
program behaviour
  use, intrinsic :: ieee_arithmetic
  implicit none
#include "looptools.h"
  RealType, external :: getuvdiv, getdiffeps, getzeroeps
  integer, external :: getcmpbits
  character(32) :: name

  call get_command_argument(1, name)
  call ltini
  select case (name)
  case ("settings"); call settings
  case ("thresholds"); call thresholds
  case ("handles"); call handles
  case ("events"); call events
  case ("reports"); call reports
  case ("dilogarithms"); call dilogarithms
  case ("threads"); call threads
  case default; error stop "unknown name"
  end select
  call ltexi

contains

  subroutine check(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (.not. holds) error stop what
  end subroutine

  subroutine show(label, z)
    character(*), intent(in) :: label
    ComplexType, intent(in) :: z(:)
    print "(a, *(es25.16e3))", label, z
  end subroutine

  subroutine show_settings(label)
    character(*), intent(in) :: label
    print "(a, *(es25.16e3))", label, getmudim(), getdelta(), getlambda(), getminmass(), getuvdiv(), &
      getdiffeps(), getzeroeps(), getmaxdev(), &
      dble([getepsi(), getversionkey(), getcmpbits(), getdebugkey(), getwarndigits(), geterrdigits()])
  end subroutine

  subroutine settings
    call show_settings("first")
    call setmudim(2d0); call setdelta(3d0); call setlambda(4d0); call setminmass(5d0); call setuvdiv(6d0)
    call setdiffeps(7d0); call setzeroeps(8d0); call setmaxdev(9d0); call setversionkey(2*KeyC0 + 3*KeyD0)
    call setcmpbits(10); call setdebugkey(DebugC + DebugD); call setwarndigits(11); call seterrdigits(13)
    call setdebugrange(1, 2)
    call setmudim(0d0); call setlambda(-3d0)
    call show_settings("then")
  end subroutine

  subroutine thresholds
    ComplexType, parameter :: zero = 0
    ComplexType :: b(Nbb)
    call setmudim(3d0); call setdelta(0.75d0)
    call Bput(b, 0d0, 0d0, 0d0)
    call show("scaleless", b(bb0:bb1 + 2))
    call show("derivatives", [DB001(3d0, 1d0, 2d0), DB111(3d0, 1d0, 2d0)])
    call show("complex", [B0C((9d0, 0d0), zero, 2 + zero), B0C((9d0, -0.7d0), zero, 2 + zero)])
    call show("complex", [B0C((0d0, -0.7d0), zero, zero)])
    call show("soft", [C0(2 + 1d-13, -7d0, 2d0, 0d0, 2d0, 2d0), C0(2d0, -7d0, 2d0, 1d-23, 2d0, 2d0)])
    call setdiffeps(1d-6); call show("soft", [C0(2 + 1d-7, -7d0, 2d0, 0d0, 2d0, 2d0)])
    call setminmass(1d-3)
    call show("light", [B0(3d0, 5d-4, 2d0), C0(5d-4, -7d0, -3d0, 5d-4, 1d0, 2d0)])
    call show("collinear", [C0(0d0, -7d0, -3d0, 1d-6, 0d0, 2d0), C0(0d0, -7d0, 0d0, 0d0, 0d0, 0d0)])
    call show("collinear", [D0(0d0, 0d0, 0d0, 0d0, -7d0, -3d0, 0d0, 0d0, 0d0, 0d0)])
    call setlambda(0d0); call show("dimensional", [C0(0d0, -7d0, -3d0, 1d-6, 0d0, 2d0)])
    call setversionkey(KeyAll); call show("dimensional", [C0(0d0, -7d0, -3d0, 0d0, 0d0, 2d0)])
    call setversionkey(-1); call show("dimensional", [C0(0d0, -7d0, -3d0, 0d0, 0d0, 2d0)])
  end subroutine

  ! Enough of them for several pages of memory.
  subroutine handles
    memindex :: kept, many(2000), other
    ComplexType :: first
    integer :: k, round
    kept = Bget(3d0, 1d0, 2d0)
    first = Bval(bb00, kept)
    call check(Bget(3d0, 1d0, 2d0) == kept, "the same arguments have the same handle")
    call setmudim(exp(1d0))
    other = Bget(3d0, 1d0, 2d0)
    call check(abs(Bval(bb0, other) - Bval(bb0, kept) - 1) < 1d-14, "each handle keeps its settings")
    call markcache
    do round = 1, 3
      do k = 1, size(many)
        many(k) = Cget(1d0*round, -1d0*k, 3d0, 4d0, 5d0, 6d0)
      end do
      do k = 1, size(many), 7
        call check(abs(Cval(cc12, many(k))/C0i(cc12, 1d0*round, -1d0*k, 3d0, 4d0, 5d0, 6d0) - 1) < 1d-8, "valid")
      end do
      if (round == 1) other = maxval(many)
      call check(maxval(many) == other, "restorecache gives the memory back")
      call restorecache
    end do
    call check(Bval(bb00, kept) == first, "restorecache keeps what was marked")
    call clearcache
    other = Aget(1d0)
    call check(other == kept .and. abs(Aval(aa0, other) - 2) < 1d-14, "clearcache gives all back")
  end subroutine

  ! The same calls in every event but each seventh, and then all again without clearing the cache.
  subroutine events
    ComplexType :: d(Ndd), first(2, 3, 60), found(2)
    RealType :: s, t
    integer :: round, event, k
    do round = 1, 2
      call clearcache
      do event = 1, size(first, 3)
        if (round == 1) call clearcache
        s = 20d0 + event
        t = -s*mod(7*event, 10)/11 - 1
        do k = merge(2, 1, mod(event, 7) == 0), 3
          call Dput(d, 0d0, 0d0, 0d0, 0d0, s, t, 1d0, 1d0*k, 1d0, 1d0*k)
          found = [d(dd001), C0i(cc00, 0d0, 0d0, t, 1d0, 1d0*k, 1d0)]
          if (round == 1) first(:, k, event) = found
          call check(all(abs(found/first(:, k, event) - 1) < 1d-8), "events")
        end do
      end do
    end do
  end subroutine

  subroutine reports
    ComplexType, parameter :: one = 1
    ComplexType :: a(Naa)
    memindex :: h
    integer :: k
    do k = 1, 50
      call check(ieee_is_nan(dble(DB0(4d0*k*k, 1d0*k*k, 1d0*k*k))), "at threshold")
    end do
    call check(abs(B0(4d0, 1d0, 1d0) - 2) < 1d-9, "B0 there")
    call check(ieee_is_nan(dble(C0i(Ncc + 1, 1d0, 2d0, 3d0, 4d0, 5d0, 6d0))), "a large identifier")
    call check(ieee_is_nan(dble(A0i(-5, 1d0))), "a negative identifier")
    call AputC(a, (1d0, 1d0))
    h = AgetC((1d0, 1d0))
    call check(all(ieee_is_nan(dble(a))) .and. ieee_is_nan(dble(AvalC(aa0, h))), "a width of the wrong sign")
    h = -huge(h)
    call check(ieee_is_nan(dble(Cval(cc0, h))), "no handle")
    call check(C0C((1d0, 1d0), one, one, one, one, one) == C0(1d0, 1d0, 1d0, 1d0, 1d0, 1d0), "complex")
    call check(abs(C0(0d0, -7d0, -3d0, 0d0, 0d0, 2d0)) > 1, "collinear")
    call check(abs(C0(2d6 + 1d-9, -7d6, 2d6, 0d0, 2d6, 2d6)) > 0, "nearly on shell")
  end subroutine

  subroutine dilogarithms
    RealType, parameter :: x(*) = [-1d8, -3d0, -1d0, -1d-9, 0d0, 1d-30, 1d-5, 0.5d0, 1 - 1d-9, 1d0, 1.5d0, 1d8]
    integer :: k
    do k = 1, size(x)
      call show("rows", [dcmplx(x(k)), Li2(x(k)), Li2omx(x(k)), Li2C(x(k)*(0.6d0, 0.8d0)), Li2omxC(x(k)*(0.6d0, -0.8d0))])
    end do
  end subroutine

  subroutine threads
    memindex :: h(400)
    ComplexType :: c(400)
    integer :: k
    !$omp parallel do num_threads(4) schedule(static, 1)
    do k = 1, size(h)
      call setmudim(1d0 + mod(k, 3))
      h(k) = Cget(1d0, -1d0*(k/8), 3d0, 4d0, 5d0, 6d0)
      c(k) = C0i(cc00, 1d0, -1d0*(k/8), 3d0, 4d0, 5d0, 6d0)
    end do
    do k = 1, size(h)
      call setmudim(1d0 + mod(k, 3))
      call check(c(k) == C0i(cc00, 1d0, -1d0*(k/8), 3d0, 4d0, 5d0, 6d0), "each thread has its scale")
      call check(abs(Cval(cc00, h(k)) - c(k)) < 1d-8, "handles belong to all threads")
    end do
  end subroutine

end program
