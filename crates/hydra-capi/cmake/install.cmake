# Installs the header, the libraries, and files for CMake and pkg-config. The result can be moved.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

function(hydra_install_pc name library description)
    list(JOIN ARGN " " private)
    file(RELATIVE_PATH include_from_pc "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
    configure_file(cmake/hydra.pc.in ${name}.pc @ONLY)
    install(FILES "${PROJECT_BINARY_DIR}/${name}.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endfunction()

install(FILES "${header}" TYPE INCLUDE)
install(FILES "${out}/${decode_file}" TYPE LIB)
hydra_install_pc(hydra-decode hydra_decode_capi "Hydra's decoder alone, which allocates nothing")

if(NOT HYDRA_DECODER_ONLY)
    install(FILES "${out}/${static_file}" TYPE LIB)
    if(WIN32)
        install(PROGRAMS "${out}/${shared_file}" TYPE BIN)
        install(FILES "${out}/${import_file}" TYPE LIB)
    else()
        install(PROGRAMS "${out}/${shared_file}" TYPE LIB)
    endif()
    if(soname)
        file(CREATE_LINK ${soname} "${out}/${cargo_shared_file}" SYMBOLIC)
        install(FILES "${out}/${cargo_shared_file}" TYPE LIB)
    endif()
    hydra_install_pc(hydra hydra_capi "A compressor that trades size against decode time" ${system_libraries})
endif()

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/Hydra")
configure_package_config_file(cmake/HydraConfig.cmake.in package/HydraConfig.cmake INSTALL_DESTINATION "${package_dir}"
    PATH_VARS CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_BINDIR)
write_basic_package_version_file(package/HydraConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(DIRECTORY "${PROJECT_BINARY_DIR}/package/" DESTINATION "${package_dir}")
install(FILES "${PROJECT_BINARY_DIR}/HydraTargets.cmake" DESTINATION "${package_dir}")
