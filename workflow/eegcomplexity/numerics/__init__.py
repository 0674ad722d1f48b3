"""Array routines that more than one analysis builds on."""
