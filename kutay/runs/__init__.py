"""Planning in the background: queue, progress, cancel and recovery."""
