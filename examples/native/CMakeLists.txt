# cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
cmake_minimum_required(VERSION 3.13)
project(box LANGUAGES C Fortran)

find_package(loopcore REQUIRED)
add_executable(box_c box.c)
target_link_libraries(box_c loopcore::loopcore)

find_package(collier 1.2.9 REQUIRED)
add_executable(box_fortran box.f90)
target_link_libraries(box_fortran collier)
