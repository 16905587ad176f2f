"""Resources, signalling and the network."""
