"""The names of the shipped models, and the stem of each one's files in ``weights/``."""

ONSET_MODELS = {"onsets": "onsets-esn", "onsets-esn": "onsets-esn"}
