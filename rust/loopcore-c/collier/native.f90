! The functions of src/stand_in/collier, which compute and keep the settings that bear on results.
module loopcore_collier_native
  use, intrinsic :: iso_c_binding
  implicit none

  integer, parameter :: dp = c_double

  enum, bind(c)
    enumerator :: coefficients, components, derivatives
  end enum
  enum, bind(c)
    enumerator :: mu_uv2, mu_ir2, delta_uv, delta_ir1, delta_ir2
    enumerator :: required_accuracy, critical_accuracy, check_accuracy, the_mode, stop_level
  end enum
  enum, bind(c)
    enumerator :: accuracy_flag, error_flag
  end enum
  enum, bind(c)
    enumerator :: errors, checks, critical_points
  end enum

  ! In place of the size of an array that is declared from rmax and N.
  integer(c_int), parameter :: as_declared = -1

  type, bind(c) :: sizes
    integer(c_int) :: values = as_declared, uv = as_declared, invariants = as_declared, masses2 = as_declared
  end type

  interface
    subroutine integral(quantity, propagators, rank, known, values, uv, momenta, invariants, masses2, error) &
      bind(c, name="loopcore_collier_integral")
      import
      integer(c_int), value :: quantity, propagators, rank
      type(sizes), intent(in) :: known
      complex(dp) :: values(*), uv(*)
      complex(dp), intent(in), optional :: momenta(*), invariants(*), masses2(*)
      real(dp), optional :: error(*)
    end subroutine

    complex(dp) function dilogarithm(re, im) bind(c, name="loopcore_dilogarithm")
      import
      real(dp), value :: re, im
    end function

    subroutine next_event(cache) bind(c, name="loopcore_collier_event")
      import
      integer(c_int), value :: cache
    end subroutine

    integer(c_int) function flag(which) bind(c, name="loopcore_collier_flag")
      import
      integer(c_int), value :: which
    end function

    subroutine clear_flag(which) bind(c, name="loopcore_collier_clear_flag")
      import
      integer(c_int), value :: which
    end subroutine

    logical(c_bool) function in_parallel() bind(c, name="loopcore_in_parallel")
      import
    end function

    subroutine reset_settings(parallel) bind(c, name="loopcore_collier_reset")
      import
      logical(c_bool), value :: parallel
    end subroutine

    subroutine set_setting(key, number, parallel) bind(c, name="loopcore_collier_set")
      import
      integer(c_int), value :: key
      real(dp), value :: number
      logical(c_bool), value :: parallel
    end subroutine

    real(dp) function setting(key) bind(c, name="loopcore_collier_get")
      import
      integer(c_int), value :: key
    end function

    subroutine set_small_masses(masses2, count, adds, parallel) &
      bind(c, name="loopcore_collier_set_small_masses")
      import
      complex(dp), intent(in) :: masses2(*)
      integer(c_int), value :: count
      logical(c_bool), value :: adds, parallel
    end subroutine

    integer(c_int) function small_masses(masses2, room) bind(c, name="loopcore_collier_small_masses")
      import
      complex(dp), optional :: masses2(*)
      integer(c_int), value :: room
    end function

    subroutine reset_log() bind(c, name="loopcore_collier_log_reset")
    end subroutine

    subroutine set_folder(name, length) bind(c, name="loopcore_collier_log_folder")
      import
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int), value :: length
    end subroutine

    subroutine allow_files(allows) bind(c, name="loopcore_collier_log_files")
      import
      logical(c_bool), value :: allows
    end subroutine

    subroutine switch_topic(topic, is_on) bind(c, name="loopcore_collier_log_switch")
      import
      integer(c_int), value :: topic
      logical(c_bool), value :: is_on
    end subroutine

    subroutine set_unit(topic, unit, writer) bind(c, name="loopcore_collier_log_unit")
      import
      integer(c_int), value :: topic, unit
      type(c_funptr), value :: writer
    end subroutine

    ! A class is a number of propagators, or 0 for derivatives and for all errors.
    subroutine set_limit(topic, class, limit) bind(c, name="loopcore_collier_log_limit")
      import
      integer(c_int), value :: topic, class, limit
    end subroutine

    subroutine set_count(topic, class, count) bind(c, name="loopcore_collier_log_count")
      import
      integer(c_int), value :: topic, class, count
    end subroutine
  end interface

contains

  logical(c_bool) function write_to_unit(unit, text, length) bind(c, name="loopcore_collier_write_to_unit")
    integer(c_int), value :: unit, length
    character(kind=c_char), intent(in) :: text(length)
    logical :: is_open
    integer :: status
    inquire (unit, opened=is_open, iostat=status)
    write_to_unit = .false.
    if (status /= 0 .or. .not. is_open) return
    write (unit, "(*(a))", iostat=status) text
    write_to_unit = status == 0
  end function

end module
