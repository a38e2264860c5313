# One of the task's places by name or, if `place` is empty, a point in the map frame.

string place
float64 x
float64 y
float64[<=1] heading
