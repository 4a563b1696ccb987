"""The HTTP API. It validates with the pages' own forms, so both keep the same rules."""
