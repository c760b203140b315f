! The one function inside COLLIER that a program is known to call: Recola, for its counterterms.
function B1_coli(p2, m02, m12)
  use collier_coefs, only: B_cll
  implicit none
  integer, parameter :: dp = kind(1d0)
  complex(dp), intent(in) :: p2, m02, m12
  complex(dp) :: B1_coli, b(2), uv(2)
  call B_cll(b, uv, p2, m02, m12, 1)
  B1_coli = b(2)
end function
