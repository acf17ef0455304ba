"""What Methods 5 and 7 share: their optimal control problems, and the solvers. Internal.

CasADi is imported only when a solver is built, so the other methods work without it.
"""
