# distutils: language = c++
"""Reads the small files in /proc and /sys."""

from os import fsdecode, fsencode

from libc.stdio cimport FILE, fclose, fopen, fread


def peek(path):
    """The text of a file, or "" if it cannot be read.

    It keeps the GIL. Python's `open` lets go of it several times, and beside a busy thread each costs 5 ms.
    """
    cdef char[4096] buffer
    cdef size_t size = sizeof(buffer)
    cdef bytes name = fsencode(path), text = b""
    cdef FILE* file = fopen(name, "rb")
    if file == NULL:
        return ""
    try:
        while size == sizeof(buffer):
            size = fread(buffer, 1, sizeof(buffer), file)
            text += buffer[:size]
    finally:
        fclose(file)
    return fsdecode(text)
