"""Solved cases side by side, in one money, with the ways in which their bases differ."""
