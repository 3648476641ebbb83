"""The cuts of the route formulation."""
