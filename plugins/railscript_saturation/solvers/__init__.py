"""Integer programs, and the processes in which CP-SAT and HiGHS solve them.

Those processes load this package without railscript, so this file imports nothing.
"""
