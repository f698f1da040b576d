"""The MQTT feed: a spectator that passes on what it sees to a broker, and its counterpart."""
