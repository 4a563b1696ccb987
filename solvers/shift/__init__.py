"""Work as it happens: what is reported done, when the ship will finish, and what the cranes' timings really are."""
