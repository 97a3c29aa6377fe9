"""Sending e-mail: its words, the mail server, and the job that works through a mailing."""
