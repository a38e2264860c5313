# A named point in the map frame.

string name
float64 x
float64 y
float64[<=1] heading
