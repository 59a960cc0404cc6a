# A project that uses Hydra: from its source if HYDRA_SOURCE names the folder, and else as an installed package.
cmake_minimum_required(VERSION 3.20)
project(Consumer C)

if(HYDRA_SOURCE)
    add_subdirectory("${HYDRA_SOURCE}" hydra)
else()
    find_package(Hydra 0.1 REQUIRED)
endif()

if(TARGET Hydra::hydra)
    foreach(name hydra static shared)
        add_executable(with_${name} ../../examples/round_trip.c)
        target_link_libraries(with_${name} PRIVATE Hydra::${name})
    endforeach()
endif()

add_executable(with_decode ../decoder/decoder.c)
target_link_libraries(with_decode PRIVATE Hydra::decode)
