# The steps that make a library in `${out}` from a crate.

find_program(HYDRA_CARGO cargo HINTS ENV CARGO_HOME "$ENV{HOME}/.cargo" PATH_SUFFIXES bin NO_CMAKE_FIND_ROOT_PATH REQUIRED)
get_filename_component(cargo_folder "${HYDRA_CARGO}" DIRECTORY)
find_program(HYDRA_RUSTC rustc HINTS "${cargo_folder}" NO_CMAKE_FIND_ROOT_PATH REQUIRED)

if(HYDRA_RUST_TARGET)
    set(target_flag --target ${HYDRA_RUST_TARGET})
    string(REPLACE - _ name ${HYDRA_RUST_TARGET})
    string(TOUPPER ${name} upper_name)
    set(target_tools "CC_${name}=${CMAKE_C_COMPILER}" "AR_${name}=${CMAKE_AR}")
    if(NOT MSVC)
        list(APPEND target_tools "CARGO_TARGET_${upper_name}_LINKER=${CMAKE_C_COMPILER}")
    endif()
elseif(CMAKE_CROSSCOMPILING)
    message(FATAL_ERROR "To cross-compile Hydra, set HYDRA_RUST_TARGET, such as aarch64-unknown-linux-gnu")
else()
    set(target_flag "")
    set(target_tools "")
endif()

# Adds `target`, which runs `cargo rustc` with the other arguments, and sets `folder` to where the results are.
#
# It runs in every build, since only cargo knows what is out of date.
function(hydra_cargo target profile folder)
    # Inside another project, only what that links is built.
    set(when "")
    if(top_level OR HYDRA_INSTALL)
        set(when ALL)
    endif()
    add_custom_target(${target} ${when}
        COMMAND "${CMAKE_COMMAND}" -E env ${target_tools} HYDRA_SONAME=${soname}
            "${HYDRA_CARGO}" rustc --lib --locked --profile ${profile} --target-dir "${HYDRA_TARGET_DIR}" ${target_flag} ${ARGN}
        WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
        USES_TERMINAL VERBATIM)
    string(REGEX REPLACE "^dev$" debug profile ${profile})
    set(${folder} "${HYDRA_TARGET_DIR}/${HYDRA_RUST_TARGET}/${profile}" PARENT_SCOPE)
    file(MAKE_DIRECTORY "${out}")
endfunction()

function(hydra_copy target from file)
    add_custom_command(TARGET ${target} POST_BUILD
        COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${from}" "${out}/${file}"
        BYPRODUCTS "${out}/${file}" VERBATIM)
endfunction()

# Copies the archive `file` from `folder`, with only `hydra_*` left global where the tools can do that.
function(hydra_seal target folder file)
    if(NOT CMAKE_EXECUTABLE_FORMAT STREQUAL ELF AND NOT (MINGW AND CMAKE_C_COMPILER_ID STREQUAL GNU))
        message(STATUS "With this toolchain, ${file} also exports the symbols of its dependencies")
        hydra_copy(${target} "${folder}/${file}" ${file})
        return()
    endif()
    add_custom_command(TARGET ${target} POST_BUILD
        COMMAND "${CMAKE_COMMAND}" "-DFROM=${folder}/${file}" "-DTO=${out}/${file}" -DCOFF=${MINGW}
            "-DLD=${CMAKE_LINKER}" "-DOBJCOPY=${CMAKE_OBJCOPY}" "-DAR=${CMAKE_AR}" "-DNM=${CMAKE_NM}"
            -P "${PROJECT_SOURCE_DIR}/cmake/seal.cmake"
        BYPRODUCTS "${out}/${file}" VERBATIM)
endfunction()

# Sets `result` to the system's libraries that Rust's standard library needs.
function(hydra_system_libraries result)
    file(TOUCH "${PROJECT_BINARY_DIR}/empty.rs")
    execute_process(
        COMMAND "${HYDRA_RUSTC}" ${target_flag} --crate-type staticlib --print native-static-libs=libraries.txt empty.rs -o empty.a
        WORKING_DIRECTORY "${PROJECT_BINARY_DIR}"
        ERROR_VARIABLE errors RESULT_VARIABLE failed)
    if(failed)
        message(FATAL_ERROR "rustc cannot build for this target: ${errors}")
    endif()
    file(REMOVE "${PROJECT_BINARY_DIR}/empty.a")
    file(READ "${PROJECT_BINARY_DIR}/libraries.txt" libraries)
    string(REGEX MATCHALL "[^ \n]+" libraries "${libraries}")
    # The C compiler adds its own runtime, which is another in a static program.
    list(FILTER libraries EXCLUDE REGEX "^(-lc|-lgcc_s|/defaultlib:.*)$")
    set(${result} ${libraries} PARENT_SCOPE)
endfunction()
