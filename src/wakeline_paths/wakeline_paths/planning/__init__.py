"""From a mission as drawn to a route that one vehicle can follow."""
