# The answer to a task. Times are seconds since header.stamp, the mission's time 0.

std_msgs/Header header
string task_name

# "optimal", "feasible", "infeasible" or "unknown". "unknown" also answers a task that was refused, and
# withdraws the last plan while a new one is being made.
string status
string message            # why there is no route, or no proof
float64 makespan          # 0 without a route
float64 lower_bound       # no valid plan is shorter
PlannedEvent[] events     # in order of execution
Leg[] legs                # one to each event, and one more if the route goes on after the last
string[] regions          # those that the route touches
SkippedEvent[] skipped
Conflict[] conflict       # with "infeasible"
string[] warnings

# The factor by which every leg could take longer with every bound still met. It may be infinite, and is 0 without a route.
float64 tolerated_slowdown

uint64 worth              # what its choices and optional events earn
string[] chosen           # the choices that are true
string starts_at          # the time of day at time 0, if the task has one
Miss[] missed             # with "infeasible" and a route: that route is the least late one, and misses these
