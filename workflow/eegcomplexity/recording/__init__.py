"""From a file to a filtered signal with its unusable spans marked."""
