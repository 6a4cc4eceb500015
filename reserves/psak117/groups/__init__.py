"""Tracing a close: the groups behind each figure, and a group's roll, history, sets and policies."""
