"""One recording's table rows: a filtered signal and settings in, an analysis applied."""
