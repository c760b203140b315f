! Loops over points for compare.py, through the public interface of a COLLIER that the user has.

subroutine start() bind(c)
  use collier
  call Init_cll(6, 6, '')
  call SwitchOffErrStop_cll
end subroutine

subroutine start_cache() bind(c)
  use collier
  call InitCacheSystem_cll(1, 6)
end subroutine

! Each integral is an event of its own. `momenta` is null for coefficients.
subroutine evaluate(count, n, rank, width, invariants, masses, momenta, values) bind(c)
  use iso_c_binding
  use collier
  implicit none
  integer(c_int), value :: count, n, rank, width
  complex(c_double) :: invariants(n*(n - 1)/2, count), masses(n, count), values(width, count)
  complex(c_double), optional :: momenta(4, n - 1, count)
  complex(c_double) :: poles(width)
  real(c_double) :: errors(rank + 1)
  integer :: k

  do k = 1, count
    call InitEvent_cll
    associate (p => invariants(:, k), m => masses(:, k), v => values(:, k))
      if (present(momenta)) then
        call TNten_cll(v, poles, momenta(:, :, k), p, m, n, rank, errors)
        cycle
      end if
      select case (merge(-n, n, rank == 0))
      case (-3); call C0_cll(v(1), p, m)
      case (-4); call D0_cll(v(1), p, m)
      case (2); call B_cll(v, poles, p, m, rank, errors)
      case (3); call C_cll(v, poles, p, m, rank, errors)
      case (4); call D_cll(v, poles, p, m, rank, errors)
      end select
    end associate
  end do
end subroutine

! The calls of a generator. A column of `input` has the momenta, invariants and masses of one call after the other.
subroutine replay(events, calls, sizes, ranks, n_in, n_out, input, values) bind(c)
  use iso_c_binding
  use collier
  implicit none
  integer(c_int), value :: events, calls, n_in, n_out
  integer(c_int) :: sizes(calls), ranks(calls)
  complex(c_double) :: input(n_in, events), values(n_out, events), poles(n_out)
  integer :: e, k, i, o, n, width

  do e = 1, events
    call InitEvent_cll(1)
    i = 1
    o = 1
    do k = 1, calls
      n = sizes(k)
      width = product(ranks(k) + [1, 2, 3, 4])/24
      call one(input(i, e), input(i + 4*(n - 1), e), input(i + (n + 8)*(n - 1)/2, e), values(o, e))
      i = i + (n + 8)*(n - 1)/2 + n
      o = o + width
    end do
  end do
contains
  subroutine one(momenta, invariants, masses, tensor)
    complex(c_double) :: momenta(4, n - 1), invariants(n*(n - 1)/2), masses(n), tensor(width)
    call TNten_cll(tensor, poles(:width), momenta, invariants, masses, n, ranks(k))
  end subroutine
end subroutine
