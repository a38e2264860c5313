cmake_minimum_required(VERSION 3.21)
project(ctpo_planner)

# r2r's build script would panic on it, minutes in.
if("$ENV{ROS_DISTRO}" STREQUAL "kilted")
  message(FATAL_ERROR "ctpo_planner is made for ROS 2 Jazzy. It cannot be built on Kilted, which its Rust bindings "
    "(r2r 0.9.7) do not support. The ctpo command needs no ROS: cargo install --locked --path .")
endif()

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_program(CARGO cargo HINTS "$ENV{HOME}/.cargo/bin" REQUIRED)

# r2r does not follow dependencies between messages, so all are listed.
set(message_packages
  std_msgs std_srvs geometry_msgs nav_msgs sensor_msgs visualization_msgs tf2_msgs rosgraph_msgs diagnostic_msgs)
foreach(package IN LISTS message_packages)
  find_package(${package} REQUIRED)
endforeach()

set(features ros)
foreach(package nav2_msgs map_msgs)
  find_package(${package} QUIET)
  if(${package}_FOUND)
    list(APPEND message_packages ${package})
    string(APPEND features ",${package}")
  else()
    message(STATUS "${package} was not found: building without it")
  endif()
endforeach()
find_package(geographic_msgs QUIET)  # the real nav2_msgs refers to it
if(geographic_msgs_FOUND)
  list(APPEND message_packages geographic_msgs)
endif()

set(source "${CMAKE_CURRENT_SOURCE_DIR}")
set(binary "${CMAKE_CURRENT_BINARY_DIR}")
file(GLOB messages RELATIVE "${source}" CONFIGURE_DEPENDS "${source}/msg/*.msg")
file(GLOB services RELATIVE "${source}/msg" CONFIGURE_DEPENDS "${source}/msg/srv/*.srv" "${source}/msg/action/*.action")
list(TRANSFORM services PREPEND "${source}/msg:" OUTPUT_VARIABLE rooted_services)
rosidl_generate_interfaces(${PROJECT_NAME} ${messages} ${rooted_services} DEPENDENCIES std_msgs geometry_msgs nav_msgs)

# r2r looks for interfaces in install prefixes, and this package is not installed yet: stage one in the build folder.
set(stage "${binary}/r2r_prefix")
string(JOIN "\n" index ${messages} ${services} "")
file(CONFIGURE OUTPUT "${stage}/share/ament_index/resource_index/rosidl_interfaces/${PROJECT_NAME}" CONTENT "${index}")
file(CREATE_LINK "${binary}" "${stage}/lib" SYMBOLIC)

# r2r caches bindings by the filter's value, so a digest in it regenerates them when an interface is edited.
file(GLOB_RECURSE interface_files "${source}/msg/*")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${interface_files})
string(SHA256 digest "${nav2_msgs_IDL_FILES}${map_msgs_IDL_FILES}")  # these may have been stand-ins before
foreach(path IN LISTS interface_files)
  file(SHA256 "${path}" hash)
  string(SHA256 digest "${digest}${hash}")
endforeach()
string(JOIN "$<SEMICOLON>" idl_filter ${PROJECT_NAME} ${message_packages} "digest_${digest}")

# Source this file to run cargo on the node by hand.
set(CARGO_TARGET_DIR "${binary}/cargo" CACHE PATH "Where cargo builds")
file(GENERATE OUTPUT "${binary}/cargo_env.sh" CONTENT
"export AMENT_PREFIX_PATH='${stage}:$ENV{AMENT_PREFIX_PATH}'
unset CMAKE_PREFIX_PATH
export LD_LIBRARY_PATH='${binary}:$ENV{LD_LIBRARY_PATH}'
export IDL_PACKAGE_FILTER='${idl_filter}'
export CARGO_TARGET_DIR='${CARGO_TARGET_DIR}'
export CTPO_FEATURES='${features}'
")

set(headers "${stage}/include/${PROJECT_NAME}")
add_custom_target(cargo_build ALL
  COMMAND cp -pRu "${binary}/rosidl_generator_c/." "${binary}/rosidl_typesupport_introspection_c/." "${headers}"
  COMMAND bash "${source}/scripts/cargo_for_colcon" "${binary}/cargo_env.sh"
    "${CARGO}" build --release --locked --features ${features}
  WORKING_DIRECTORY "${source}"
  VERBATIM)
file(MAKE_DIRECTORY "${headers}")
add_dependencies(cargo_build ${PROJECT_NAME})

install(PROGRAMS "${CARGO_TARGET_DIR}/release/planner_node" "${CARGO_TARGET_DIR}/release/ctpo"
  DESTINATION lib/${PROJECT_NAME})
foreach(tool send_task demo_world)
  install(PROGRAMS tools/${tool}.py DESTINATION lib/${PROJECT_NAME} RENAME ${tool})
endforeach()
install(DIRECTORY launch config examples DESTINATION share/${PROJECT_NAME})

# For `colcon test`. The node's tests keep their traffic on loopback, so they cannot reach a robot.
if(BUILD_TESTING)
  add_test(NAME library WORKING_DIRECTORY "${source}"
    COMMAND "${CMAKE_COMMAND}" -E env "CARGO_TARGET_DIR=${CARGO_TARGET_DIR}" "${CARGO}" test --release --locked)
  add_test(NAME node WORKING_DIRECTORY "${source}"
    COMMAND "${source}/scripts/loopback" bash -c "PATH=\"$0:$PATH\" python3 -m pytest -q -p no:cacheprovider tests/ros"
      "${CMAKE_INSTALL_PREFIX}/lib/${PROJECT_NAME}")
  set_tests_properties(library node PROPERTIES TIMEOUT 3600)
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
