import hashlib
import json


def fingerprint(*content: object) -> str:
    """A short checksum, by which a page can say what it showed."""
    return hashlib.blake2s(json.dumps(content, sort_keys=True).encode(), digest_size=8).hexdigest()
