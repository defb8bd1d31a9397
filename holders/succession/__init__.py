"""Merging two records of one holder, and passing a holder or an issuer to a legal successor.

No bond moves. The depo accounts themselves change their owner, so the journal and old registers
stay as they were, and all that is kept by account goes along.
"""
