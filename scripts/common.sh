# Sourced by the other scripts: where things are built, and which ROS 2 is used.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cache=${CTPO_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/ctpo_planner}
wheels=$cache/ros
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$cache/target}

if [[ -z ${ROS_DISTRO:-} || ${VIRTUAL_ENV:-} == "$wheels" ]]; then flavour=wheels; else flavour=$ROS_DISTRO; fi
# CMake ties a build folder to its source folder, so each checkout has a workspace of its own.
workspace=$cache/workspace-$flavour-$(cksum <<<"$root" | cut -d' ' -f1)
standins=$cache/standins-$flavour

# Colcon's set-up files read unset variables.
source_setup() {
  set +u
  source "$1"
  set -u
}

use_ros() {
  if [[ $flavour == wheels && ${VIRTUAL_ENV:-} != "$wheels" ]]; then
    export VIRTUAL_ENV=$wheels PATH=$wheels/bin:$PATH
    export ROS_DISTRO=jazzy ROS_VERSION=2 ROS_PYTHON_VERSION=3 ROS_HOME=${ROS_HOME:-$cache/ros-home}
    export AMENT_PREFIX_PATH=$wheels CMAKE_PREFIX_PATH=$wheels
    export LD_LIBRARY_PATH=$wheels/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
    # Without this, the wheels re-execute every Python with another library path.
    export _ROS_WHEELS_BOOTSTRAP_COMPLETE=1
  fi
}

has_ros_package() {
  local prefix
  for prefix in ${AMENT_PREFIX_PATH//:/ }; do
    [[ -e $prefix/share/ament_index/resource_index/packages/$1 ]] && return
  done
  return 1
}
