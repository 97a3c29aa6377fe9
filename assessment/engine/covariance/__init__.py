"""The precursors' covariance, from correlation levels and waiting times (Cheng 2009, chapter 3)."""
