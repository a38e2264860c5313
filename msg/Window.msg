# A stretch of time within which an event may start and end: in seconds, or else as times of day such as "09:30".

float64 opens
float64 closes
string opens_at
string closes_at
