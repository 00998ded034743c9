"""The failure that the driver reports as a message and exit status 1."""


class PeerError(Exception):
    """MatchPy cannot run the workload, or failed on it."""
