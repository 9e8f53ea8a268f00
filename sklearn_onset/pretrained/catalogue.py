"""The names of the shipped models. Each but the auditory one has files in ``weights/``."""

ONSET_MODELS = ("onsets", "onsets-causal", "onsets-open", "onsets-esn", "auditory")
PIANO_MODELS = ("piano",)
VOCAL_MODELS = ("vocals", "vocals-extended")
MODELS = ONSET_MODELS + PIANO_MODELS + VOCAL_MODELS
