# The answer to a task. Times are seconds since header.stamp, the mission's time 0.

std_msgs/Header header
string task_name

# "optimal", "feasible", "infeasible" or "unknown". On the topic, "pending" withdraws the last plan until
# a new one is ready; "invalid" means that the task or the map was refused.
string status
string message            # why there is no route
float64 makespan          # 0 without a route
float64 lower_bound       # no valid plan is shorter
PlannedEvent[] events     # in order of execution
Leg[] legs                # one to each event, and one more if the route goes on after the last
string[] regions          # those that the route touches
SkippedEvent[] skipped
Conflict[] conflict       # with "infeasible"
string[] warnings
