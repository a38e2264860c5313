# What the planner is doing.

string WAITING="waiting"
string SOLVING="solving"
string DONE="done"
string FAILED="failed"

std_msgs/Header header
string state
string message            # waiting for what, or failed why
string task_name
float64[<=1] best         # the best makespan so far
float64 lower_bound
float64 elapsed           # seconds spent on this solve
Conflict[] conflict
