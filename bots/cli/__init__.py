"""The commands that train bots and measure them."""
