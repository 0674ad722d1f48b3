"""`eeg-complexity init`: looking at a folder of recordings, and drafting a study file for it."""
