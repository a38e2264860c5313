# An amount of one kind of load.

string kind               # empty in a task with only one kind
float64 amount
