"""Finding singing and solos: label schemes and presets."""
