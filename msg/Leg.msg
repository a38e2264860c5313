string to                 # the event at its end; empty on a leg after the last event
float64 depart
float64 arrive
nav_msgs/Path path        # every cell, stamped with its planned time
