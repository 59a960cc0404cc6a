# Copies the archive FROM to TO, so that each global symbol in it starts with hydra_.
#
# Rust's archives also export its standard library and the zstd inside, which would clash with a program's own.

cmake_minimum_required(VERSION 3.20)

file(SHA1 "${FROM}" hash)
if(EXISTS "${TO}" AND EXISTS "${TO}.source")
    file(READ "${TO}.source" sealed_hash)
    if(hash STREQUAL sealed_hash)
        return()
    endif()
endif()

set(work "${TO}.work")
file(REMOVE_RECURSE "${work}")
file(MAKE_DIRECTORY "${work}")

# Runs a tool, and leaves the lines that it prints in `lines`.
function(run)
    execute_process(COMMAND ${ARGN} WORKING_DIRECTORY "${work}" OUTPUT_VARIABLE lines ERROR_VARIABLE errors RESULT_VARIABLE failed)
    if(failed)
        message(FATAL_ERROR "${ARGV0} failed (${failed}): ${errors}")
    endif()
    string(REGEX MATCHALL "[^\r\n]+" lines "${lines}")
    set(lines ${lines} PARENT_SCOPE)
endfunction()

configure_file("${FROM}" "${work}/all.a" COPYONLY)
run("${AR}" t all.a)
# On Windows, some members import from the system's DLLs and must stay as they are, and some hold only debug data.
set(set_aside ${lines})
list(FILTER set_aside INCLUDE REGEX "\\.dll|\\.dwo$")
set(imports ${lines})
list(FILTER imports INCLUDE REGEX "\\.dll")
if(set_aside)
    run("${AR}" x all.a ${set_aside})
    run("${AR}" dS all.a ${set_aside})
endif()
# Where an older LLVM is installed, GNU's tools take an object with bitcode for one that has no symbols.
run("${OBJCOPY}" --strip-debug --remove-section=.llvmbc --remove-section=.llvmcmd all.a)
run("${AR}" s all.a)

run("${NM}" --portability --extern-only --defined-only all.a)
list(FILTER lines EXCLUDE REGEX ":$")
list(TRANSFORM lines REPLACE " .*" "")
list(REMOVE_DUPLICATES lines)

if(COFF)
    # A partial link breaks thread-local storage on Windows, so there the other symbols get a prefix instead.
    list(FILTER lines EXCLUDE REGEX "^hydra_")
    list(TRANSFORM lines REPLACE "^.+$" "\\0 hydra_private_\\0\n")
    file(WRITE "${work}/names.txt" ${lines})
    run("${OBJCOPY}" --redefine-syms=names.txt --remove-section=.drectve all.a sealed.a)
    run("${AR}" rs sealed.a ${imports})
else()
    # Once all objects are one, their references to each other can be local.
    # Collecting unused sections is left to the program's link: here, lld would drop what unwinding needs.
    list(FILTER lines INCLUDE REGEX "^hydra_")
    list(TRANSFORM lines PREPEND --undefined=)
    run("${LD}" --relocatable ${lines} all.a -o hydra.o)
    # The linker keeps one copy of a group, and another library's copy could not serve our local symbols.
    run("${OBJCOPY}" --wildcard --keep-global-symbol=hydra_* --remove-section=.group hydra.o)
    run("${AR}" rcs sealed.a hydra.o)
endif()

file(RENAME "${work}/sealed.a" "${TO}")
file(WRITE "${TO}.source" ${hash})
file(REMOVE_RECURSE "${work}")
