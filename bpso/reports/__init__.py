"""What users take away: tables, image files, the zip of a race and the report of a study."""
