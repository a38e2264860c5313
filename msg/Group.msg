# Events that no other event may come between.

string[] events
