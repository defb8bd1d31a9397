"""Wrong rates, and the differences that corrections leave on money that has gone."""
