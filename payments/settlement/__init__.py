"""Paying what is owed: approval, funding, batches, confirmation, held money and penalties."""
