"""The mathematics: instances, policies, exact solvers and the paper's algorithms."""
