"""Following an arena: a spectator's copy of it, and MQTT."""
