"""What links routes beyond their customers and vehicles: variables, constraints, and the user's hooks."""
