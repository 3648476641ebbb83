"""One tree on many processes.

The `coordinator` keeps the open nodes in the caller's process, and sends `messages` to the `worker`s through
an executor. A `crew` is that executor, with the means to reach tasks that are running.
"""
