"""Who is owed what: claims, holds, reservations, lines, tax and revisions."""
