"""From a network and the calls of trains to resources and holds."""
