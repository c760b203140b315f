
# What programs expect of COLLIER's own package: these variables, the target `collier`, and the
# modules on the include path of every target.
set(COLLIER_INCLUDE_DIR "${_collier_prefix}/include")
set(COLLIER_LIBRARY_DIR "${_collier_prefix}/lib")
set(COLLIER_LIBRARY_PATH "${COLLIER_LIBRARY_DIR}/libcollier.so")
include_directories("${COLLIER_INCLUDE_DIR}")
if(NOT TARGET collier)
  add_library(collier SHARED IMPORTED)
  set_target_properties(collier PROPERTIES IMPORTED_LOCATION "${COLLIER_LIBRARY_PATH}")
endif()
