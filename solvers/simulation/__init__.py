"""Trucks and cranes with their queues: the study of Ahmed and others (2021), and a real schedule."""
