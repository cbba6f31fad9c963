"""What the outputs say, as tables and sentences that know no file format."""
