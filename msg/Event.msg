# Something to do at a place.

string name
Location[] at             # the plan picks one
float64 duration
float64 earliest
float64[<=1] deadline
string[] after
string when               # a formula over region names; empty: always
string[] reset
string[] guard
bool confirm              # it ends when the application calls ~/finish_event
Window[] windows          # it starts and ends within one of these, if there are any
Load[] load               # what it adds to the robot's load; negative to take away
uint32 optional           # 0: it must be done. Otherwise it may be left out, and earns this if it is done.
string earliest_at        # a time of day such as "09:30", in place of `earliest`
string deadline_at        # likewise, in place of `deadline`
