string name
geometry_msgs/Pose pose
float64 start
float64 end
float64 slack             # how much later it could end, in this order, with every bound met; may be infinite
string[] binding          # the bounds on it that have no room left
string reason             # for a conditional event: what made it due
Load[] aboard             # after it
string starts_at          # its start and end as times of day, if the task has `starts_at`
string ends_at
