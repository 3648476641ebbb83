"""Random problems of many kinds and sizes. CI runs a few seeds, and `python -m tests.fuzz` goes on and on."""
