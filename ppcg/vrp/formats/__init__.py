"""The files of routing problems and of their solutions."""
