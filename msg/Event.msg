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
