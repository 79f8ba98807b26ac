/* A plugin that brings the C++ runtime into a process where wsf is already at work. */
#include "tests/cxx/checks.hpp"

extern "C" int plugin_check() {
    CHECK(wsf::run([] {
              return thrown_by([] {
                  try {
                      throw std::runtime_error("kept");
                  } catch (...) {
                      migrate();
                      throw;
                  }
              });
          }) == "kept");
    CHECK(!std::current_exception());
    return failures;
}
