"""Load planning without a clock: which box may take which cell, and how that compares with the carrier's plan."""
