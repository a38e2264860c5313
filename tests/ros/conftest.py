import os

import pytest
import rclpy
from harness import Planner


@pytest.fixture(scope="session", autouse=True)
def ros():
    assert os.environ.get("ROS_AUTOMATIC_DISCOVERY_RANGE") == "LOCALHOST", "run these with `make test-ros`"
    rclpy.init(args=[])
    yield
    rclpy.shutdown()


@pytest.fixture
def make_planner():
    made = []

    def make():
        made.append(Planner())
        return made[-1]

    yield make
    for planner in made:
        planner.close()


@pytest.fixture
def planner(make_planner):
    return make_planner()
