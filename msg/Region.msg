# A named area: the union of its shapes.

string name
Rect[] rects
Circle[] circles
Polygon[] polygons
