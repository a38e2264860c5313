# Unlike geometry_msgs/Polygon, in double precision, so that it covers the same cells as in a task file.

geometry_msgs/Point[] points
