"""Objectives, model classes, solutions, journals and errors: what every other layer shares."""
