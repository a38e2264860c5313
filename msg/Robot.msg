# What a task says of the robot. An empty list keeps the node's parameter.

float64[<=1] speed
float64[<=1] radius
uint8[<=1] moves          # 4 or 8
bool[<=1] allow_unknown
float64[<=1] tolerance
float64[<=1] region_margin
float64[<=1] leg_overhead

# Only a task says these two.
Load[] capacity           # a kind that is not here has no limit
Load[] load               # what it starts with
