"""What pictures are drawn with, for a terminal and a page alike."""
