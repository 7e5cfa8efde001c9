"""From confirmed pairs to a catalogue of events."""
