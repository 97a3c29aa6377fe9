"""The parts of `elicitation.jobs` that `publishing.files` imports from here."""

from elicitation.jobs.claims import HEARTBEAT, PRESUMED_DEAD, heartbeat
from elicitation.jobs.claims import MAX_ATTEMPTS as MOST_ATTEMPTS
from elicitation.jobs.queue import send
from elicitation.jobs.threads import in_background as own_connection

__all__ = ["HEARTBEAT", "MOST_ATTEMPTS", "PRESUMED_DEAD", "heartbeat", "own_connection", "send"]
