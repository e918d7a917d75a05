cmake_minimum_required(VERSION 3.21)
project(example C)

find_package(csym 1 REQUIRED)
add_executable(eigenvalues ../eigenvalues.c)
target_link_libraries(eigenvalues PRIVATE csym::csym)
add_executable(eigenvalues_static ../eigenvalues.c)
target_link_libraries(eigenvalues_static PRIVATE csym::csym_static)
