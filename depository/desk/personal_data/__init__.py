"""The answer to a person who asks what we hold on them, and who was given it."""
