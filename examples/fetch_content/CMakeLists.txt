# Configure with -DCSYM_URL=<the git URL of csym>. Only the library is built.
cmake_minimum_required(VERSION 3.21)
project(example C)

include(FetchContent)
FetchContent_Declare(csym GIT_REPOSITORY ${CSYM_URL} GIT_TAG main)
FetchContent_MakeAvailable(csym)
add_executable(eigenvalues ../eigenvalues.c)
target_link_libraries(eigenvalues PRIVATE csym::csym)
