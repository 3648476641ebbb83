"""Paths as nodes and links, with their cuts and branches: the model that both LP methods search."""
