"""Says why a line problem has no plan, by leaving things out while the rest still has none."""
