"""Pictures of games. Each built-in painter is registered as a plug-in's would be."""
