"""Internal: the JSON objects that users write, checked and turned into the engine's inputs."""
