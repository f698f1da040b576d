"""What everything is drawn with: a canvas, its colours, and numbers as words."""
