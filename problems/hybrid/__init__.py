"""The hybrid flow shop: stages of parallel machines, with calendars and changeovers."""
