"""Injury atoms and the rule sets built from them (Cheng 2009, chapter 4)."""
