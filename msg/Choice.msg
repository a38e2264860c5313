# A name that `when` can use, and that the planner sets.

string name
uint32 worth              # earned if it is true
