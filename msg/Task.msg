# A mission on the node's map. It says all that a task file can; docs/task-format.md gives the meaning.
# Lengths are metres, angles radians, times seconds. A list of at most one holds an optional value.

std_msgs/Header header    # frame_id must be empty or the map's frame; the stamp is not used
string name
Robot robot
Location[<=1] start       # empty: where the robot is
bool return_to_start
Place[] places
Region[] regions
Event[] events
string[] timing           # such as "deliver - pickup <= 15min"
Group[] uninterrupted
Location[] end            # the route ends at one of these, if there are any
float64[<=1] deadline     # for the whole mission
string deadline_at        # a time of day such as "17:00", in place of `deadline`
string starts_at          # the local time at time 0: a time of day, or "now". Other times of day need it.
Choice[] choices
bool on_route_graph       # plan on the node's graph_file; a place may then be the id of a node
