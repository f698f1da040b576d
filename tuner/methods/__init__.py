"""The optimisers: pure mathematics on the unit box, behind one ask/tell interface."""
