"""Settings, recordings and participants: all that is known before any EEG is read."""
