# How the mission is going. Times are seconds since the mission's start.

std_msgs/Header header
string task_name

# "idle", "planning", "driving", "waiting", "working", "paused", "completed", "missed", "failed" or "cancelled"
string state
string message
float64 time
string current_event      # being driven to, waited for or worked on
EventTimes[] done
EventTimes[] remaining    # estimates
float64 makespan          # an estimate until the mission ends
string[] regions          # really entered so far
string[] unneeded         # done, but no longer active
Miss[] missed             # bounds that were, or will be, missed
uint32 replans
string[] skipped          # left out through ~/skip_event

# The robot's pace as learnt from `timed_legs` legs, to copy into robot.speed and robot.leg_overhead. 0 without a mission.
float64 learnt_speed
float64 learnt_leg_overhead
uint32 timed_legs

bool may_be_moving        # the controller has not ended a goal that was cancelled

Load[] aboard             # by the events that are done
uint64 worth              # what the mission will have earned if it keeps to its course
string[] chosen           # the choices that it then makes true
string[] left_out         # optional events that are neither begun nor on its course
string starts_at          # the time of day at time 0, if the task has one
