"""A study's own measures: functions of an epoch, and columns of tables that were computed elsewhere."""
