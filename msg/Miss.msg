string text
uint32 line               # 0 if the task did not come as text
float64 by                # seconds
