"""Tasks on a route graph, over DDS."""

import json
import math

import pytest
from ctpo_planner import msg
from driving import begin, names, prepare
from harness import grid, points, until
from std_msgs.msg import Header

NODES = [(0.55, 0.55), (5.55, 0.55), (5.55, 3.55), (0.55, 3.55)]
# A ring that goes both ways, but for its left side, which only leads up.
LANES = [(0, 1), (1, 0), (1, 2), (2, 1), (2, 3), (3, 2), (0, 3)]


@pytest.fixture
def ring(tmp_path):
    nodes = [
        {"properties": {"id": id}, "geometry": {"type": "Point", "coordinates": at}} for id, at in enumerate(NODES)
    ]
    edges = [{"properties": {"startid": a, "endid": b}, "geometry": {"type": "LineString"}} for a, b in LANES]
    (tmp_path / "ring.geojson").write_text(json.dumps({"features": nodes + edges}))
    return tmp_path / "ring.geojson"


def passes(robot, node):
    """Corners are rounded."""
    return min(math.dist(point, node) for point in robot.track) < 0.4


def keeps_to_the_ring(track):
    return all(min(abs(x - 0.55), abs(x - 5.55), abs(y - 0.55), abs(y - 3.55)) < 0.3 for x, y in track)


def test_a_tour_is_published_with_its_geometry_and_driven_along_the_lanes(planner, ring):
    robot = prepare(planner, "graph: ring.geojson\nreturn_to_start: true\nevents: {a: {at: 3}}", graph_file=ring)
    plan = planner.wait("plan", status="optimal")
    assert [points(leg.path) for leg in plan.legs] == [[NODES[0], NODES[3]], NODES[::-1]]
    assert "lanes" in {marker.ns for marker in planner.wait("markers", lambda array: len(array.markers) > 1).markers}
    assert planner.call("start").success
    assert planner.wait("progress", state="completed").replans == 0
    assert all(passes(robot, node) for node in NODES) and keeps_to_the_ring(robot.track)

    planner.send(msg.Task(on_route_graph=True, events=[msg.Event(name="b", at=[msg.Location(place="2")])]))
    assert planner.wait("plan", status="optimal").makespan == pytest.approx(8 / 3, abs=1e-3)


def test_a_lane_that_the_map_blocks_on_the_way_is_gone_round(planner, ring):
    robot = begin(planner, "graph: ring.geojson\nevents: {a: {at: 1}}", speed=0.3, graph_file=ring)
    until(lambda: robot.position[0] > 1.2)
    planner.send_map(grid([(40, 0, 42, 12)]))
    planner.wait("plan", lambda plan: plan.legs and len(plan.legs[0].path.poses) > 3)
    robot.speed = 3.0
    assert names(planner.wait("progress", state="completed").done) == ["a"]
    assert passes(robot, NODES[3]) and keeps_to_the_ring(robot.track)
    assert min(math.dist(point, (4.1, 0.55)) for point in robot.track) > 0.5


def test_a_task_or_a_graph_in_another_frame_is_not_driven(planner, make_planner, ring):
    planner.start(graph_file=ring)
    event = msg.Event(name="b", at=[msg.Location(place="2")])
    planner.send(msg.Task(header=Header(frame_id="odom"), on_route_graph=True, events=[event]))
    assert "the task is in frame 'odom'" in planner.wait("status", state="failed").message

    ring.write_text(ring.read_text().replace('{"id": ', '{"frame": "odom", "id": '))
    other = make_planner()
    robot = prepare(other, "graph: ring.geojson\nevents: {a: {at: 3}}", graph_file=ring)
    reply = other.call("start")
    assert not reply.success and "the route graph is in frame 'odom'" in reply.message and not robot.requests


def test_a_node_without_a_route_graph_says_how_to_give_it_one(planner):
    prepare(planner, "events: {}")
    for task in "graph: /etc/passwd\nevents: {}", msg.Task(on_route_graph=True):
        planner.send(task)
        assert "graph_file" in planner.wait("status", state="failed").message
