# Builds Restation's flight core from its source. In a larger project, use add_subdirectory and link to `restation`.
cmake_minimum_required(VERSION 3.13)
project(restation LANGUAGES C)

add_library(restation STATIC
@SOURCES@
)
set_target_properties(restation PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
if(UNIX) # so that it links into a shared library, as a cFS app is
    set_target_properties(restation PROPERTIES POSITION_INDEPENDENT_CODE ON)
endif()
target_include_directories(restation PUBLIC ${CMAKE_CURRENT_SOURCE_DIR} PRIVATE src)
if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang")
    # A fused multiply-add changes every result. The host declares the object as words, and the core sees records.
    target_compile_options(restation PRIVATE -ffp-contract=off -fno-math-errno -fno-strict-aliasing)
    target_link_libraries(restation PUBLIC m)
endif()

if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR AND NOT CMAKE_CROSSCOMPILING)
    set(can_run_here ON)
else()
    set(can_run_here OFF)
endif()
option(RESTATION_BUILD_TEST "Build the known-answer test" ${can_run_here})
if(RESTATION_BUILD_TEST)
    enable_testing()
    add_executable(known_answer test/known_answer.c)
    set_target_properties(known_answer PROPERTIES C_STANDARD 99)
    target_link_libraries(known_answer PRIVATE restation)
    add_test(NAME known_answer COMMAND known_answer)
endif()
