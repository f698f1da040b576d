"""A no-limit hold'em player, built on McRaise's sampling."""
