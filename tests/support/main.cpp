#include <gtest/gtest.h>

#include "output/hdf5.hpp"
#include "parallel/session.hpp"

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  tumble::hdf5::start();
  const tumble::Session session;
  const int status = RUN_ALL_TESTS();
  return testing::UnitTest::GetInstance()->test_to_run_count() > 0 ? status : 1;
}
