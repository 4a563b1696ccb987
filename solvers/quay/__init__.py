"""Several ships on one quay, which share its cranes."""
