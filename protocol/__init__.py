"""The wire: message types, the bot's loop, and the scheduling and spectating client."""
