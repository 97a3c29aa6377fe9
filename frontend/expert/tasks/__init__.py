"""The ways of asking experts for a judgement. `base.py` says how to add one."""
