cmake_minimum_required(VERSION 3.16)
project(poisson CXX)

find_package(Eigen3 REQUIRED NO_MODULE)
find_package(iluff REQUIRED)

add_executable(poisson poisson.cpp)
target_link_libraries(poisson Eigen3::Eigen iluff::iluff)
