"""Makes a core problem smaller without changing its schedules or their costs."""
