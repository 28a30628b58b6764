"""Day counts, calendars, schedules, compounding and market presets."""
