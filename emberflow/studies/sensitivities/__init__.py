"""How the results of a case respond to its inputs."""
