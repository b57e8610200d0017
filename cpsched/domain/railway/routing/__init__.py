"""The routes that each train may take, found from the topology."""
