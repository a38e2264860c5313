# One of a set of constraints that cannot hold together.

string text
uint32 line               # 0 if the task did not come as text
float64[<=1] loosen_by    # loosening this bound alone by so many seconds makes the task feasible
string cause              # where no single change is enough: by how much it fails, or why
string[] events           # those that it is about
