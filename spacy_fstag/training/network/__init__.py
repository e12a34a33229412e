"""Training the network and its CRF."""
