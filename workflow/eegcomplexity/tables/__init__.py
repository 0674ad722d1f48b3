"""Result tables: their columns, their storage, and the cohort's summaries."""
