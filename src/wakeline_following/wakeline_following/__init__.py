"""The follower: the method contract, the methods, and the supervisor that runs them."""

from wakeline_following.method import Method, MethodError, Track

__all__ = ["Method", "MethodError", "Track"]
