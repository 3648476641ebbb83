"""The tree search: its nodes, the steps that work on one, its budget of work, and its settings."""
