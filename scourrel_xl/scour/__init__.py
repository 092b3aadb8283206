"""The model catalogue, channel hydraulics and units."""
