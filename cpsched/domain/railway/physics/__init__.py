"""How long a train takes over a stretch of track."""
