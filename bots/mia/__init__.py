"""A Lines of Action searcher after Winands' MIA (Informed Search in Complex Games, 2004)."""
