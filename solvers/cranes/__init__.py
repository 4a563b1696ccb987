"""Which crane works what, and when."""
