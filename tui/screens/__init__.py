"""The screens: the lobby, one for each kind of run, and the one on which a person plays."""
