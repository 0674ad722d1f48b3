"""Group statistics. They read tables only, and their unit is the person."""
