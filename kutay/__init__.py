"""Kutay: quay crane schedules for container ships."""
