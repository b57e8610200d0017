"""GTFS Schedule feeds: one day's trains are read from them, and plans are written as them."""
