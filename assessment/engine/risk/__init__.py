"""The risk of a fault-tree and event-tree model, for each panelist and pooled (Cheng 2009, chapter 5)."""
