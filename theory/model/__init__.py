"""Instances, utilities, states, policies and their evaluation."""
