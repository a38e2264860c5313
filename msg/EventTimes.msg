string name
float64 start
float64 end
float64 slack             # of a remaining event; may be infinite
