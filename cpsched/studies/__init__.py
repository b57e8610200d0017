"""Studies and views: everything that builds on solving."""
