# cmake --install, and CPack's .deb, tarball and source archive.

include(GNUInstallDirs)
install(TARGETS tumble)
install(DIRECTORY input jobs DESTINATION ${CMAKE_INSTALL_DATADIR}/tumble USE_SOURCE_PERMISSIONS)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})

set(CPACK_GENERATOR TGZ DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The tumble developers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_VERBATIM_VARIABLES ON)
# What is left out is anchored at the source folder, which may itself lie below a build/.
string(REGEX REPLACE "([][+.*()^$?|])" "\\\\\\1" root "${PROJECT_SOURCE_DIR}")
set(CPACK_SOURCE_IGNORE_FILES
    "^${root}/(\\.git|build|figures|tools/python/build)(/|$)"
    "^${root}/[^/]*\\.(h5|png|pdf|csv|gif|gsd|out)(\\.|$)"
    "^${root}/.*(__pycache__|_cache|\\.egg-info)(/|$)")
include(CPack)
