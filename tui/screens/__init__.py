"""The screens: the lobby, one for each kind of run, and the table at which a person plays."""
