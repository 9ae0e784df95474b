"""The model, the plugin contract and the engine. Nothing here knows SQL, files or a terminal."""
