"""What a finished schedule shows: charts, tables and the sequence of each bay."""
