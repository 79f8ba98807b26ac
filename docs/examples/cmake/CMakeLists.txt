cmake_minimum_required(VERSION 3.15)
project(extremes CXX)

find_package(wsf 0.1 REQUIRED)

add_executable(extremes extremes.cpp)
target_compile_features(extremes PRIVATE cxx_std_17)
target_link_libraries(extremes PRIVATE wsf::wsf)
