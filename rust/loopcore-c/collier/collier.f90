! The interface of COLLIER 1.2.9, computed by loopcore.
module COLLIER
  use cache
  use collier_aux
  use collier_coefs
  use collier_init
  use collier_tensors
  implicit none
end module
