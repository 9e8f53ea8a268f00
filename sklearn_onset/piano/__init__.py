"""Piano transcription: note recognition, verification and presets."""
