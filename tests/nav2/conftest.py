import os
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "ros"))

import pytest  # noqa: E402
import rclpy  # noqa: E402
from stack import absent_packages  # noqa: E402


def pytest_sessionstart():
    if absent := absent_packages():
        advice = "On Ubuntu, install ros-jazzy-navigation2 and ros-jazzy-nav2-bringup, and source ROS."
        pytest.exit(
            f"Nav2 is absent, so nothing was tested. These packages are missing: {', '.join(absent)}. {advice}", 2
        )


@pytest.fixture(scope="session", autouse=True)
def ros():
    assert os.environ.get("ROS_AUTOMATIC_DISCOVERY_RANGE") == "LOCALHOST", "run these with `make test-nav2`"
    rclpy.init(args=[])
    yield
    rclpy.shutdown()
