# The unit tests mirror src/ and make one program. The end-to-end tests drive the real commands.

find_package(GTest REQUIRED)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)

add_executable(unit_tests)
foreach(folder support numerics model parallel protocol scales exact particles pde design validation deck
        output run app)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_library(tests_${folder} OBJECT ${sources})
  target_include_directories(tests_${folder} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_include_directories(tests_${folder} SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
  target_compile_options(tests_${folder} PRIVATE $<$<CONFIG:Release>:-O1>)
  target_link_libraries(tests_${folder} PUBLIC tumble_deck tumble_output GTest::gmock hwy::hwy)
  target_link_libraries(unit_tests PRIVATE tests_${folder})
endforeach()
target_link_libraries(tests_run PRIVATE tumble_run)
target_link_libraries(tests_app PRIVATE tumble_app)

# MPI and PETSc keep some memory to the end, by design.
set(environment ASAN_OPTIONS=detect_leaks=0)
# Under the sanitizers these would take minutes each, on paths that shorter tests take too.
if(TUMBLE_SANITIZE)
  string(JOIN : left_out "-*.GivesTheResultsOfTheTrapsThatAreBuiltIn"
         *.KeepsBoltzmannsDistributionInDeepWells *.DoesTheWorkOfAFreeEnergyWhenSlow
         *.FollowsTheExactDensityWhenAllControlsSwing *.HaveWeakOrderTwoAndADefaultStepOfLittleBias
         *.FollowAMovingHarmonicTrapWhetherBuiltInOrWritten *.KeepsToItsFalseAlarmRate
         *.LeaveLittleBiasInTheWorkOfSwimmers *.LoseNoPulseOfATrain
         ParticlesInterpolatedSteps.FollowAllFourControls *.FollowsAMovingCenterAsTheExactMethodDoes
         *.ArrivesWithEverySwimmerAndTrap *.DragsATrapWithTheLeastWork
         *.BeatsTheQuenchOverABarrierThatIsSlowToCross *.ArrivesAtKramersTime
         *.AllowsForANarrowWellThatOpens *.FollowOscillatingControlsOnEveryInstructionSet
         PdePotential.MeetsTheReference *.AgreesWithTheFullSolvers
         *.TakeOneExactStepForEachFrameWithoutRotationalDiffusion *.FollowAMovingQuarticTrapAsThePdeDoes
         PdePlane.Meets* PdePlane.Agrees* PdePlane.Follows* PdePlane.HasAnOrder* PdePlane.Reports*)
endif()
foreach(layer Numerics Model Protocol Scales Exact Particles Pde Design Validation Deck Output Run App)
  string(TOLOWER unit.${layer} name)
  add_test(NAME ${name} COMMAND unit_tests --gtest_filter=${layer}*${left_out} --gtest_brief=1)
  set_tests_properties(${name} PROPERTIES LABELS unit TIMEOUT 900 ENVIRONMENT ${environment})
endforeach()

add_test(NAME unit.parallel COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/mpirun.sh 3 $<TARGET_FILE:unit_tests>
                                    --gtest_filter=Parallel* --gtest_brief=1)
set_tests_properties(unit.parallel PROPERTIES LABELS unit TIMEOUT 300 PROCESSORS 3
                                              ENVIRONMENT ${environment})

if(NOT TUMBLE_SANITIZE)
  set(TUMBLE_PYTHON ${PROJECT_BINARY_DIR}/venv/bin/python
      CACHE FILEPATH "A Python with tools/python and tools/requirements.txt installed")
  file(GLOB scripts CONFIGURE_DEPENDS end_to_end/test_*.py)
  foreach(script ${scripts})
    string(REGEX REPLACE ".*/test_(.*)\\.py" "end_to_end.\\1" name ${script})
    add_test(NAME ${name} COMMAND ${TUMBLE_PYTHON} -B -m pytest -q -p no:cacheprovider ${script})
    set_tests_properties(${name} PROPERTIES LABELS end_to_end TIMEOUT 600
                                            ENVIRONMENT TUMBLE_BUILD=${PROJECT_BINARY_DIR})
  endforeach()
  # These solve the most. They start first, so that no core is left idle behind one at the end.
  foreach(name optimized wells random_wells random_decks examples plane resume)
    set_tests_properties(end_to_end.${name} PROPERTIES COST 100)
  endforeach()
endif()
